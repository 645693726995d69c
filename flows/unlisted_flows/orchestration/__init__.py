"""Everything that touches Prefect. `--direct` imports none of it."""
