"""The rule about repeats. Each kind of fault has a file, with its fixes."""
