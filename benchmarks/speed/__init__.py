"""Speed and memory. `python -m benchmarks.speed` runs all but `entry`."""
