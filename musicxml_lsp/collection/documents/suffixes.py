"""The suffixes of the formats other than MusicXML. They stand apart, since the server starts without the readers."""

MEI_SUFFIX, KERN_SUFFIX = ".mei", ".krn"
OTHER_SUFFIXES = (MEI_SUFFIX, KERN_SUFFIX)
