"""Speed and memory, as ratios within one run. Run each alone, as `python -m benchmarks.NAME`."""
