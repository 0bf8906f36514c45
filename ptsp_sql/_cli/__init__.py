"""The command `ptsp`. Its modules import the API only when a command runs, to keep --help quick."""

from ptsp_sql._cli.root import main

__all__ = ["main"]
