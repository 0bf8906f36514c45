"""Loading a package's names on first use."""

import ast
import importlib
from collections.abc import Callable
from pathlib import Path


def lazy_exports(
    file: str, package: str = "ptsp_sql"
) -> tuple[list[str], Callable[[str], object], Callable[[], list[str]]]:
    """`__all__`, `__getattr__` and `__dir__` for the lines `from module import name as name`."""
    modules = {
        alias.name: node.module
        for node in ast.walk(ast.parse(Path(file).read_bytes()))
        if isinstance(node, ast.ImportFrom) and node.module
        for alias in node.names
        if alias.asname
    }

    def load(name: str) -> object:
        if name not in modules:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(importlib.import_module(modules[name]), name)

    return sorted(modules), load, lambda: sorted(modules)
