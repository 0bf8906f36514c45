"""An analyst's own SQL."""
