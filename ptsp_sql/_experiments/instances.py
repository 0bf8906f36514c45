"""An experiment file's instances, each under its scenarios."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ptsp_solver import Metric, Parameter
from ptsp_sql._experiments.folder import Folder
from ptsp_sql._experiments.memory import Memory, instance_bytes, scenario_bytes
from ptsp_sql._experiments.section import Section, grid
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.places.metrics import find_metric, with_metric
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.instance import InstanceRecord
from ptsp_sql._model.notes import note
from ptsp_sql._model.scenario import ScenarioRecord
from ptsp_sql._solving.arguments import (
    Inputs,
    depot_position,
    end_position,
    require_scenarios,
    resolve_scenario,
)
from ptsp_sql._solving.generators import (
    INSTANCES,
    generated,
    generated_probabilities,
    generated_scenario_name,
)
from ptsp_sql._solving.given_instance import resolve_instance
from ptsp_sql._solving.setting import Setting, with_depot

SETTING_KEYS = ("metric", "depot", "end", "open", "p", "scenarios", "read")
"""The file gives these for all instances, and an instance may give its own."""

_P = Parameter("a probability", 1.0, "", minimum=0, maximum=1)


def read_settings(file: Section, folder: Folder) -> list[Setting]:
    """The distinct settings, in the file's order."""
    settings: dict[tuple[str, str], Setting] = {}
    with file.checking("metric"):
        find_metric(file.text("metric"))
    probabilities = file.parsed("p", _P.parse)
    sections, memory = file.sections("instances", "source"), Memory()
    entries = [_Entry(file, section, folder, memory) for section in sections]
    for entry in entries:
        if "generate" in entry.own and not memory.is_exceeded:
            with entry.own.checking():
                entry.reserve_generated()
    names: dict[str, str] = {}
    for entry in entries:
        with entry.own.checking():
            for instance in () if memory.is_exceeded else entry.instances():
                name = instance.data.name
                if (first := names.setdefault(instance.fingerprint, name)) != name:
                    note(f"{name} has the same content as {first}, so they are one instance")
                for scenario in entry.scenarios(instance):
                    setting = Setting(instance, scenario)
                    settings.setdefault(setting.fingerprints, setting)
    has_ending = "end" in file or file.values.get("open") is True
    if settings and (has_ending or "scenarios" in file or set(probabilities) - {1.0}):
        contents = [setting.instance.data for setting in settings.values()]
        with file.checking():
            likeliest = max(contents, key=lambda data: data.objective.stochastic)
            require_scenarios(
                likeliest,
                "takes no end and no open route" if has_ending else "takes neither p nor scenarios",
            )
    return list(settings.values())


@dataclass(frozen=True)
class _Entry:
    """One item of the list `instances`."""

    file: Section
    own: Section
    folder: Folder
    memory: Memory

    def reserve_generated(self) -> None:
        """Count the memory of what a generator would make. Its other faults are found later."""
        size = 0
        for kind, _, parameters in _draws(self.own, *SETTING_KEYS):
            for nodes in (p for p in INSTANCES.get(kind, ()) if p.name == "n"):
                n = int(nodes.parse(parameters.get("n", nodes.default)))
                size += instance_bytes(n, matrices=2 if kind == "hppit" else 0)
                size += scenario_bytes(n) * (1 if kind == "hppit" else self._scenario_count)
        self.memory.reserve(size)

    @cached_property
    def _scenario_count(self) -> int:
        """For each instance, where a file of probabilities counts once."""
        holder = self._holder("p", "scenarios")
        counts = [
            sum(1 for _ in _draws(section)) if "generate" in section else 1
            for section in holder.sections("scenarios", "source")
        ]
        return max(len(holder.each("p")) + sum(counts), 1)

    def instances(self) -> Iterator[InstanceRecord]:
        for record in self._generated() if "generate" in self.own else self._named():
            yield with_depot(record, self._label("depot"))

    def scenarios(self, instance: InstanceRecord) -> Iterator[ScenarioRecord]:
        def resolved(**given: Any) -> ScenarioRecord:
            end, open = self._ending(instance)
            inputs = Inputs(depot=self._label("depot"), options=self._options(), **given)
            inputs = replace(inputs, end=end, open=open)
            return resolve_scenario(self.folder.db, instance, inputs)

        holder = self._holder("p", "scenarios")
        # In a file with both problems, the common scenarios are meant for the PTSP.
        exempt = holder is self.file and not instance.data.objective.stochastic
        if exempt or not ("p" in holder or "scenarios" in holder):
            yield resolved()
            return
        if "generate" not in self.own:
            self.memory.reserve(scenario_bytes(len(instance.data.labels)) * self._scenario_count)
        for p in holder.parsed("p", _P.parse):
            yield resolved(p=p)
        for section in holder.sections("scenarios", "source"):
            with section.checking():
                if "generate" in section:
                    yield from self._drawn(section, instance)
                else:
                    for source in self._scenario_sources(section, instance):
                        yield resolved(scenario=source)

    def _named(self) -> Iterator[InstanceRecord]:
        self.own.allow(["source", "matrix", "profits", "generate", *SETTING_KEYS])
        names = {key: self.own.text(key) for key in ("source", "matrix", "profits")}
        given = {key: name for key, name in names.items() if name is not None}
        if not given:
            raise PtspError("give one of the keys source, matrix, profits and generate")
        # Only the first may be a pattern: there is no telling how two lists would pair up.
        (first, pattern), *others = given.items()
        common = {key: self.folder.file(name) for key, name in others}
        found: list[Any] = self.folder.files(pattern)
        if not found and first != "source":
            raise PtspError(f"no file matches {self.folder.file(pattern)}")
        for match in found or [self.folder.stored_instance(pattern)]:
            parts: dict[str, Any] = common | {first: match}
            source, db = parts.pop("source", None), self.folder.db
            with self.own.checking():
                inputs = Inputs(source, metric=self._metric(), options=self._options(), **parts)
                yield resolve_instance(db, replace(inputs, remembers=False))

    def _generated(self) -> Iterator[InstanceRecord]:
        for kind, seed, parameters in _draws(self.own, *SETTING_KEYS):
            data = generated(kind, seed, parameters)
            # The file's common metric is meant for coordinates.
            applies = "metric" in self.own or data.metric is not Metric.EXPLICIT
            if applies and (metric := find_metric(self._metric())) not in {None, data.metric}:
                data = with_metric(data.name, data, metric)
            yield InstanceRecord.of(data)

    def _drawn(self, section: Section, instance: InstanceRecord) -> Iterator[ScenarioRecord]:
        require_scenarios(instance.data, "takes no probabilities")
        data = instance.data
        label, open = self._ending(instance)
        depot, end = depot_position(data, self._label("depot")), end_position(data, label)
        for kind, seed, parameters in _draws(section):
            values = generated_probabilities(kind, len(data.labels), seed, parameters)
            stem = generated_scenario_name(kind, seed, parameters)
            yield ScenarioRecord.of(data, values, depot, stem=stem, end=end, open=open)

    def _scenario_sources(
        self, section: Section, instance: InstanceRecord
    ) -> Sequence[Path | int | None]:
        section.allow(["source", "generate"])
        name = section.text("source")
        if name is None:
            raise PtspError("give one of the keys source and generate")
        if name == "file" and instance.data.probabilities is not None:
            return [None]
        return self.folder.files(name) or [self.folder.stored_scenario(instance, name)]

    def _holder(self, *keys: str) -> Section:
        return self.own.over(self.file, *keys)

    def _metric(self) -> str | None:
        return self._holder("metric").text("metric")

    def _label(self, key: str, *with_it: str) -> str | None:
        holder = self._holder(key, *with_it)
        label = holder.values.get(key)
        return str(label) if type(label) is int else holder.text(key)

    def _ending(self, instance: InstanceRecord) -> tuple[str | None, bool]:
        """The keys end and open. Like its scenarios, the file's are meant for the PTSP."""
        holder = self._holder("end", "open")
        if not isinstance(open := holder.values.get("open", False), bool):
            raise PtspError(f"open must be true or false, not {open!r}")
        if holder is self.file and not instance.data.objective.stochastic:
            return None, False
        return self._label("end", "open"), open

    def _options(self) -> ReadOptions:
        holder = self._holder("read")
        if "read" not in holder:
            return DETECT
        if not isinstance(given := holder.values["read"], dict):
            raise PtspError(f"read must be a table, not {given!r}")
        known = [field.name for field in fields(ReadOptions)]
        replace(holder, values=given, place="read").allow(known)
        if isinstance(aliases := given.get("aliases"), str):
            given = given | {"aliases": self.folder.file(aliases)}
        return ReadOptions(**{key: given[key] for key in known if key in given})


def _draws(section: Section, *reserved: str) -> Iterator[tuple[str, int, dict[str, Any]]]:
    """A generator's name, seed and parameters, for each point of a section's grid."""
    kind = str(section.text("generate"))
    keys = [key for key in section.values if key not in {"generate", "seeds", *reserved}]
    for point in grid({key: section.each(key) for key in keys} | {"seeds": section.seeds()}):
        yield kind, point.pop("seeds"), point
