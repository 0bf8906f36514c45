"""A user's function, in the forms in which it reaches a worker. Each is called like it."""

import atexit
import importlib.util
import pickle
import pkgutil
import shutil
import sys
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from functools import cached_property
from importlib.machinery import ModuleSpec, SourceFileLoader
from operator import attrgetter
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from ptsp_solver import Control, Problem
from ptsp_sql._model.errors import PtspError
from ptsp_sql._solving.outside.sources import Sources, collect, digest

Function = Callable[..., Any]

_functions: dict[str, Function] = {}
"""Those that this process has loaded, by their code's hash."""
_importers: dict[str, "_Importer"] = {}


class Portable(ABC):
    """It can be pickled, and loads the function on first use in each process."""

    @property
    @abstractmethod
    def code(self) -> str:
        """The hash of its code."""

    def load(self) -> Function:
        if self.code not in _functions:
            with self._imports():
                _functions[self.code] = self._load()
        return _functions[self.code]

    def __call__(self, problem: Problem, control: Control, /, **parameters: object) -> Any:
        function = self.load()
        with self._imports():
            return function(problem, control, **parameters)

    @abstractmethod
    def _load(self) -> Function: ...

    def _imports(self) -> AbstractContextManager[None]:
        return nullcontext()


@dataclass(frozen=True, eq=False)
class FileFunction(Portable):
    """A function in a file. It carries the text of that, and of the local modules it imports."""

    folder: str
    file: str
    attribute: str
    sources: Sources

    @classmethod
    def of(cls, path: Path, attribute: str) -> "FileFunction":
        folder = path.parent.absolute()
        return cls(str(folder), path.name, attribute, collect(folder, path.name))

    @cached_property
    def code(self) -> str:
        return digest(self.sources, self.attribute)

    def _load(self) -> Function:
        module = importlib.import_module(_module_name(self.file))
        function: Function = attrgetter(self.attribute)(module)
        return function

    def _imports(self) -> AbstractContextManager[None]:
        if self.code not in _importers:
            _importers[self.code] = _Importer(Path(self.folder), self.sources)
        return _importers[self.code].installed()


@dataclass(frozen=True, eq=False)
class InstalledFunction(Portable):
    """A function of an importable module, which each worker must have in the same state."""

    name: str
    expected: str

    @classmethod
    def of(cls, name: str) -> "InstalledFunction":
        module = name.partition(":")[0]
        spec = importlib.util.find_spec(module)
        if spec is None or not spec.has_location:
            raise ModuleNotFoundError(f"there is no module {module!r}")
        file, package = Path(str(spec.origin)), module.partition(".")[0]
        root = file.parents[module.count(".") + (spec.submodule_search_locations is not None)]
        # Its neighbours in site-packages are libraries, and those elsewhere are its author's.
        only = package if root.name in {"site-packages", "dist-packages"} else None
        return cls(name, digest(collect(root, file.relative_to(root).as_posix(), only), name))

    @property
    def code(self) -> str:
        return self.expected

    def _load(self) -> Function:
        if InstalledFunction.of(self.name).code != self.expected:
            raise PtspError(f"the code of {self.name} differs here from that which was planned")
        function: Function = pkgutil.resolve_name(self.name)
        return function


@dataclass(frozen=True, eq=False)
class PickledFunction(Portable):
    """A function that may have no file, such as one from a notebook."""

    content: bytes

    @classmethod
    def of(cls, function: Function) -> "PickledFunction":
        import cloudpickle

        return cls(cloudpickle.dumps(function))

    @cached_property
    def code(self) -> str:
        return digest(self.content)

    def _load(self) -> Function:
        function: Function = pickle.loads(self.content)
        return function


def _module_name(file: str) -> str:
    """The name that Python would give it: Numba's cache and child processes import it by that."""
    name = file.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
    is_taken = name in {*sys.stdlib_module_names, "__main__", "ptsp_solver", "ptsp_sql"}
    return f"_ptsp_{name.replace('.', '_')}" if is_taken or "." in Path(file).stem else name


class _Importer:
    """Imports from the texts that were hashed, and never from a later edit or a stale .pyc."""

    def __init__(self, folder: Path, sources: Sources) -> None:
        self._sources, self._modules = sources, dict[str, ModuleType]()
        self._files = {_module_name(file): file for file in sources if file.endswith(".py")}
        self._folder = folder
        if not all((folder / name).is_file() for name in sources):
            # On another machine. Tracebacks and Numba's cache need files.
            self._folder = Path(tempfile.mkdtemp(prefix="ptsp-"))
            atexit.register(shutil.rmtree, self._folder, ignore_errors=True)
            for name, content in sources.items():
                (self._folder / name).parent.mkdir(parents=True, exist_ok=True)
                (self._folder / name).write_bytes(content)

    @contextmanager
    def installed(self) -> Iterator[None]:
        """Two folders may each have a `moves.py`, so such modules are there only for a block."""
        names = self._files.keys()
        others = {name: sys.modules.pop(name) for name in names if name in sys.modules}
        sys.modules.update(self._modules)
        sys.meta_path.insert(0, self)
        sys.path.append(str(self._folder))
        try:
            yield
        finally:
            with suppress(ValueError):
                sys.meta_path.remove(self)
                del sys.path[len(sys.path) - 1 - sys.path[::-1].index(str(self._folder))]
            self._modules = {name: sys.modules.pop(name) for name in names if name in sys.modules}
            sys.modules.update(others)

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        if (file := self._files.get(name)) is None:
            return None
        path, content = str(self._folder / file), self._sources[file]

        class Loader(SourceFileLoader):
            def get_code(self, fullname: str) -> CodeType:
                return self.source_to_code(content, path)

        return importlib.util.spec_from_file_location(name, path, loader=Loader(name, path))
