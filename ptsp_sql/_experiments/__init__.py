"""Experiments: from a TOML file to a plan, through workers, into the store."""
