"""A problem at several levels of detail, each with its candidate lists."""
