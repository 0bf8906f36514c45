"""The store: one DuckDB file, opened for one operation at a time."""
