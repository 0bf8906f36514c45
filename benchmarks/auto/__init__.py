"""The default solver against its targets and its peers."""
