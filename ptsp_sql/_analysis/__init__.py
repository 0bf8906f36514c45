"""Looking at results: queries, listings, statistics, reports and plots."""
