"""An external program as an algorithm: it gets an instance file, and writes a tour file."""

import inspect
import json
import keyword
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from ptsp_solver import Budget, Control, Metric, Problem, SolverError
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.tour import Tour
from ptsp_sql._solving.outside.children import Child, with_output
from ptsp_sql._solving.outside.overruns import allowance, overrun
from ptsp_sql._solving.outside.sources import collect, digest

_PLACEHOLDER = re.compile(r"\{\{(\w+)\}\}|\{([A-Za-z_]\w*)\}")
_OURS = ("instance", "tour", "start", "seed", "time_limit", "iterations", "threads", "python")
_SCRIPTS = {".py", ".sh", ".jar", ".jl", ".r", ".js", ".pl", ".rb", ".exe", ".bat", ".ps1"}
_POLL_SECONDS = 0.005


@dataclass(frozen=True)
class Program:
    """It is called like an algorithm's function. Other placeholders than ours are parameters."""

    command: tuple[str, ...]
    folder: str
    code: str
    """The hash of the command, and of the executables and scripts that it names."""

    @classmethod
    def of(cls, command: Sequence[str], folder: Path) -> "Program":
        is_list = isinstance(command, list | tuple) and len(command) > 0
        if not is_list or not all(isinstance(word, str | os.PathLike) for word in command):
            example = '["./solver", "{instance}", "{tour}"]'
            raise PtspError(f"a command is a list of words, such as {example}, not {command!r}")
        words, folder = tuple(map(os.fspath, command)), folder.absolute()
        program = cls(words, str(folder), _code(words, folder))
        if "tour" not in program.placeholders:
            raise PtspError("the command needs {tour}: the file that the program writes")
        if reserved := [name for name in program.placeholders if keyword.iskeyword(name)]:
            raise PtspError(f"{reserved[0]} is a word of Python; give the parameter another name")
        return program

    @property
    def placeholders(self) -> list[str]:
        found = (match[2] for word in self.command for match in _PLACEHOLDER.finditer(word))
        return list(dict.fromkeys(filter(None, found)))

    @property
    def __signature__(self) -> inspect.Signature:
        first = [inspect.Parameter(name, inspect.Parameter.POSITIONAL_ONLY) for name in ("_", "__")]
        own = [name for name in self.placeholders if name not in _OURS]
        kind = inspect.Parameter.KEYWORD_ONLY
        return inspect.Signature([*first, *(inspect.Parameter(name, kind) for name in own)])

    def check(self, budget: Budget, has_start: bool) -> None:
        """Refuse a run that has no value for a placeholder, or a start that it couldn't pass on."""
        given = {"time_limit": budget.time_limit, "iterations": budget.iterations}
        for name, value in (given | {"start": has_start or None}).items():
            if value is None and name in self.placeholders:
                raise PtspError(f"the command has {{{name}}}, but the run has no {name}")
        if has_start and "start" not in self.placeholders:
            raise PtspError("the command has no {start}, so it takes no start")

    def __call__(self, problem: Problem, control: Control, /, **parameters: object) -> Tour:
        with tempfile.TemporaryDirectory(prefix="ptsp-", ignore_cleanup_errors=True) as name:
            with control.clock.paused():
                words = self._prepared(Path(name), problem, control, parameters)
                # The clock should start with the program, and so the kernels are loaded now.
                control.objective(problem.checked_tour(np.arange(problem.n)))
            try:
                child = Child(words, os.environ, cwd=self.folder)
            except OSError as error:
                raise SolverError(f"can't start {words[0]}: {error.strerror}") from error
            file = _TourFile(Path(name, "result.tour"), problem)
            try:
                child.guard(scratch=name)
                cause = _follow(child, file, control)
            finally:
                with control.clock.paused():
                    child.close()
            if control.stop.is_set():
                if not control.trace:
                    raise KeyboardInterrupt
                return control.best_tour
            try:
                if cause is None:
                    return file.read()
            except SolverError as error:
                cause = str(error)
            raise SolverError(with_output(cause, child.take_tail()))

    def _prepared(
        self, folder: Path, problem: Problem, control: Control, parameters: Mapping[str, object]
    ) -> list[str]:
        """Write the program's input, and fill in its command."""
        if _code(self.command, Path(self.folder)) != self.code:
            raise SolverError("the program's files differ from those that the run was planned with")
        instance, start = folder / "instance.tsp", folder / "start.tour"
        instance.write_text(_instance_text(problem), encoding="utf-8", newline="\n")
        if control.start is not None:
            lines = ["TYPE : TOUR", f"DIMENSION : {problem.n}", "TOUR_SECTION", *control.start + 1]
            start.write_text("\n".join(map(str, [*lines, -1, "EOF", ""])))
        budget = control.time_limit, control.iteration_limit, control.threads
        ours = instance, folder / "result.tour", start, control.seed, *budget, sys.executable
        values = {**parameters, **dict(zip(_OURS, ours, strict=True))}

        def filled(match: re.Match[str]) -> str:
            value = f"{{{match[1]}}}" if match[1] else values[match[2]]
            if isinstance(value, float):
                # A program that reads whole seconds would refuse 10.0.
                return repr(value).removesuffix(".0")
            return json.dumps(value) if isinstance(value, bool) else str(value)

        first, *rest = (_PLACEHOLDER.sub(filled, word) for word in self.command)
        return [_executable(first, Path(self.folder)), *rest]


class _TourFile:
    def __init__(self, path: Path, problem: Problem) -> None:
        self._path, self._problem, self._seen = path, problem, (0, 0)

    def has_changed(self) -> bool:
        with suppress(OSError):
            status, before = self._path.stat(), self._seen
            self._seen = status.st_size, status.st_mtime_ns
            return self._seen != before
        return False

    def read(self) -> Tour:
        """A TSPLIB tour, or bare node numbers from 1. Nothing is guessed."""
        try:
            text = self._path.read_text(encoding="utf-8-sig", errors="replace")
        except OSError:
            raise SolverError("it wrote no tour file") from None
        words = re.split(r"(?<!\S)(?:-1|EOF)(?!\S)", text.rpartition("TOUR_SECTION")[2])[0]
        try:
            numbers = np.array(re.findall(r"[^\s,:]+", words), dtype=np.int64)
        except (ValueError, OverflowError):
            raise SolverError(
                f"its tour file holds other than node numbers: {words[:60]!r}"
            ) from None
        if len(numbers) == self._problem.n + 1 and numbers[0] == numbers[-1]:
            numbers = numbers[:-1]
        return self._problem.objective.checked_tour(self._problem, numbers, first=1)


def _follow(child: Child, file: _TourFile, control: Control) -> str | None:
    """Offer each tour that the program writes, until it ends. Returns the cause if it fails."""
    while True:
        with suppress(subprocess.TimeoutExpired):
            child.process.wait(_POLL_SECONDS)
        has_ended = child.process.returncode is not None
        child.new_output()
        if file.has_changed():
            # A file that is half written is no tour yet.
            with suppress(SolverError):
                control.offer(file.read())
        control.out_of_time()
        if has_ended or control.stop.is_set():
            return f"it ended with {child.ending}" if child.process.returncode else None
        if control.clock.elapsed() > allowance(control.time_limit):
            return overrun(control.time_limit)


def _instance_text(problem: Problem) -> str:
    from ptsp_sql._formats.writers.tsplib import instance_text
    from ptsp_sql._model.instance import InstanceData

    return instance_text(
        InstanceData(
            name="instance",
            labels=[str(node + 1) for node in range(problem.n)],
            metric=problem.metric,
            coordinates=problem.coordinates,
            matrix=problem.distance_matrix() if problem.metric is Metric.EXPLICIT else None,
            profits=problem.profits,
            probabilities=problem.p if (problem.p != 1).any() else None,
            depot=problem.depot,
        )
    )


def _executable(word: str, folder: Path) -> str:
    """As a shell in that folder would find it."""
    word = os.path.expanduser(word)  # noqa: PTH111
    is_path = Path(word).name != word
    if found := shutil.which(folder / word if is_path else word):
        return str(Path(found).absolute())
    if (folder / word).is_file():
        cause = (
            "it is not executable" if is_path else f"to run the file of that name, write ./{word}"
        )
    else:
        cause = f"there is no such file in {folder}" if is_path else "it is not on the PATH"
    raise PtspError(f"can't run {word}: {cause}")


def _code(command: tuple[str, ...], folder: Path) -> str:
    """Other files that a command names may be logs, which every run changes."""
    files = [] if _PLACEHOLDER.search(command[0]) else [Path(_executable(command[0], folder))]
    for word in command[1:]:
        file = folder / os.path.expanduser(word)  # noqa: PTH111
        is_code = file.suffix.lower() in _SCRIPTS or (
            os.name == "posix" and os.access(file, os.X_OK)
        )
        if is_code and os.path.isfile(file):  # noqa: PTH113
            files.append(file)
    return digest(command, *map(_file_code, files))


def _file_code(file: Path) -> str:
    if file.suffix == ".py":
        return digest(collect(file.parent, file.name))
    status = file.stat()
    return _binary_code(file, status.st_size, status.st_mtime_ns)


@lru_cache
def _binary_code(file: Path, *_stamp: int) -> str:
    return digest(file.read_bytes())
