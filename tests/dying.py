"""For a child process: kill -9 itself at a chosen moment of a write."""

import os
import signal
from contextlib import contextmanager

from ptsp_sql._store.database.session import Session


def after(statement):
    """Die as soon as a named statement has run."""
    rows = Session.rows

    def last_words(self, name, /, **values):
        result = rows(self, name, **values)
        if name == statement:
            os.kill(os.getpid(), signal.SIGKILL)
        return result

    Session.rows = last_words


def after_commit():
    """Die with the next transaction in the log, and not yet in the file."""
    transaction = Session.transaction

    @contextmanager
    def last_words(self):
        with transaction(self):
            yield
        os.kill(os.getpid(), signal.SIGKILL)

    Session.transaction = last_words
