"""How readers quote a user's text, and warn."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ptsp_sql._model.errors import InputError, PtspError
from ptsp_sql._model.notes import note
from ptsp_sql._model.text import printable


class EmptyError(InputError):
    """A file or table that holds nothing, which is no fault in a list of today's customers."""


def shown(value: object) -> str:
    """A value in quotes, shortened, with control characters escaped."""
    text = str(value)
    return repr(text if len(text) <= 50 else text[:47] + "...")


def listed(values: Sequence[object], most: int = 5) -> str:
    rest = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(map(shown, values[:most])) + rest


@contextmanager
def library_errors(source: str, cause: str) -> Iterator[None]:
    """Report whatever a library raises on a damaged file as an error in that file."""
    try:
        yield
    except BaseException as error:
        # A panic in Rust is no Exception, and each library has its own class for it.
        foreign = isinstance(error, Exception) or type(error).__name__ == "PanicException"
        if not foreign or isinstance(error, PtspError | MemoryError):
            raise
        detail = printable(str(error).partition("\n")[0][:200])
        raise InputError(source, f"{cause} ({detail})") from None


def warn(source: str, message: str) -> None:
    note(f"{source}: {message}")
