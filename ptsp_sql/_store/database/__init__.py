"""Opening a DuckDB file: its place, its locks, and a session that runs named statements."""
