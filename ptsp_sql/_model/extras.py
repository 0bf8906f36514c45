"""Optional dependencies."""

import importlib
from types import ModuleType

from ptsp_sql._model.errors import PtspError

PACKAGES = {
    "excel": ("fastexcel", "xlsxwriter"),
    "report": ("jinja2", "matplotlib"),
    "dask": ("distributed",),
}


def require(module: str, extra: str) -> ModuleType:
    """Import a module of one of the extras, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        command = "pip install " + " ".join(PACKAGES[extra])
        raise PtspError(
            f"this needs {module}, from the '{extra}' extra ({error}). Install it with: {command}"
        ) from error
