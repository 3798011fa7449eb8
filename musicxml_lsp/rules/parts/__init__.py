"""Rules about the part list, staves, and the agreement of parts."""
