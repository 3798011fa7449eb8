"""The suffixes of the formats. They stand apart, since the server starts without the readers."""

MUSICXML_SUFFIXES = (".musicxml", ".xml", ".mxl")
MEI_SUFFIX, KERN_SUFFIX = ".mei", ".krn"
OTHER_SUFFIXES = (MEI_SUFFIX, KERN_SUFFIX)
