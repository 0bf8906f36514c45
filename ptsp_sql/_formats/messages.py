"""How readers quote a user's text, and warn."""

import warnings
from collections.abc import Sequence

from ptsp_sql._errors import PtspWarning


def shown(value: object) -> str:
    """A value in quotes, shortened, with control characters escaped."""
    text = str(value)
    return repr(text if len(text) <= 50 else text[:47] + "...")


def listed(values: Sequence[object], most: int = 5) -> str:
    rest = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(map(shown, values[:most])) + rest


def warn(source: str, message: str) -> None:
    warnings.warn(f"{source}: {message}", PtspWarning, stacklevel=3)
