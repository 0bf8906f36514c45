"""What every algorithm owes its callers, as checks that an author can run."""
