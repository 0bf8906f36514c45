"""The benchmarks' sections and their output: Markdown, ready for the docs."""

import argparse
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path


def print_table(header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """The first column is text, and the others are figures."""
    for row in (header, ["---", *["---:"] * (len(header) - 1)], *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)


class UnavailableError(Exception):
    """A section lacks what it compares with, so its target counts as missed."""


class Sections:
    """A benchmark's parts. Each has its target as its docstring, and says whether that is met."""

    def __init__(self, *sections: Callable[..., bool]) -> None:
        self._by_name = {section.__name__: section for section in sections}

    def parser(self, description: str | None) -> argparse.ArgumentParser:
        """A command line that takes a data folder and the names of sections."""
        parser = argparse.ArgumentParser(
            description=description, formatter_class=argparse.RawTextHelpFormatter
        )
        parser.add_argument("data", type=Path)
        known = ", ".join(self._by_name)
        parser.add_argument("sections", nargs="*", type=self._known, help=f"default: {known}")
        return parser

    def run(self, names: Sequence[str], *arguments: object) -> bool:
        """Run the named sections, or else all, and say whether every target is met."""
        met = []
        for name in names or self._by_name:
            print(f"## {name}\n\n{self._by_name[name].__doc__}\n")
            try:
                met.append(self._by_name[name](*arguments))
            except UnavailableError as error:
                print(f"Not run: {error}.")
                met.append(False)
            print("Met.\n" if met[-1] else "MISSED.\n", flush=True)
        return all(met)

    def _known(self, name: str) -> str:
        if name not in self._by_name:
            raise argparse.ArgumentTypeError(f"choose from: {', '.join(self._by_name)}")
        return name
