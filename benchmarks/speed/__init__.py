"""Wall time and peak memory, beside other linkers. See docs/speed.md."""
