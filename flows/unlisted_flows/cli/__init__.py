"""The `unlisted` command: one module for each subcommand."""
