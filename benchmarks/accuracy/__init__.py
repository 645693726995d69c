"""How near the estimates and links come to a known truth. See docs/accuracy.md."""
