"""The errors and warnings that a user's input can cause."""


class PtspError(Exception):
    """A request that can't be met. The message tells the user why, and nothing is stored."""


class InputError(PtspError):
    """A file or table that can't be read. The message names the source, place and cause."""

    def __init__(self, source: str, cause: str, place: str | None = None) -> None:
        super().__init__(source, cause, place)
        self.source, self.cause, self.place = source, cause, place

    def __str__(self) -> str:
        return f"{self.source}{f', {self.place}' if self.place else ''}: {self.cause}"


class PtspWarning(UserWarning):
    """Something that the user should know, though the request was met."""


class StoreError(PtspError):
    """A store that can't be opened or written. It is left as it was."""


class StoreBusyError(StoreError):
    """A store that another connection holds. The message names the holder."""
