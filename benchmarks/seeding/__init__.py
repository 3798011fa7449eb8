"""Puts faults into right scores, for the other benchmarks."""
