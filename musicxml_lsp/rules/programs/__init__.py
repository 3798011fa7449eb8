"""The rule for legal MusicXML that other programs misread, with a file for each family of pitfalls."""
