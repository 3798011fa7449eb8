"""The faults that `repeat-unpaired` reports, one kind a file, each with its fixes."""
