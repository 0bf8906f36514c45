"""The search over many tours, in Python: building, breeding and sharing out the budget."""
