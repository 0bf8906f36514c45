"""Carrying an order of customers over to a changed list. docs/carrying.md has the method."""
