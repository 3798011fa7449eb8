"""The rule about slurs, beams and lines, each of which needs two ends."""
