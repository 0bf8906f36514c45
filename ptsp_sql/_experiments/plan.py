"""From an experiment file to the list of its runs. Nothing here writes to the store."""

import os
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ptsp_solver import Kind, SolverError
from ptsp_sql._experiments.configurations import RUN_KEYS, Variant, read_variants
from ptsp_sql._experiments.folder import Folder
from ptsp_sql._experiments.instances import SETTING_KEYS, read_settings
from ptsp_sql._experiments.section import Section, check_size
from ptsp_sql._formats.files.content import read_bytes
from ptsp_sql._formats.files.decoding import decode
from ptsp_sql._model.configuration import Configuration
from ptsp_sql._model.errors import InputError
from ptsp_sql._model.fingerprint import fingerprint
from ptsp_sql._model.notes import note
from ptsp_sql._solving.arguments import build_problem
from ptsp_sql._solving.setting import Setting
from ptsp_sql._store.database.location import Db
from ptsp_sql._store.records.names import checked_name

_REQUIRED = ("name", "instances", "algorithms")
_FAULTS_SHOWN = 20


class PlannedRun(NamedTuple):
    key: str
    """A hash of all that defines the run, so it is the same whenever the file is read."""
    setting: Setting
    configuration: Configuration
    seed: int
    tags: Sequence[str]
    rules: Mapping[str, str]
    """The rules by which its budget follows from the instance."""


@dataclass(frozen=True)
class Plan:
    name: str
    text: str
    runs: list[PlannedRun]
    """Those of one setting are adjacent."""


def read_plan(path: str | os.PathLike[str], db: Db) -> Plan:
    """Check the whole file and all that it names. The error lists every fault."""
    source = os.fsdecode(path)
    text = decode(source, read_bytes(source), None).content
    try:
        file = Section(tomllib.loads(text))
    except (ValueError, RecursionError) as error:
        raise InputError(source, f"this is not valid TOML: {error}") from None
    file.allow([*_REQUIRED, *SETTING_KEYS, *RUN_KEYS])
    for key in _REQUIRED:
        if key not in file:
            file.fault(f"the key {key} is missing")
    with file.checking("name"):
        name = checked_name(file.values.get("name", "unnamed"))
    folder = Path(source).expanduser().parent
    settings = read_settings(file, Folder(folder, db))
    kinds = {setting.instance.problem for setting in settings}
    # An instance that couldn't be read may be of either problem.
    variants = read_variants(file, folder, set(Kind) if file.faults else kinds)
    if not file.faults:
        for kind in kinds - {variant.method.algorithm.kind for variant in variants}:
            file.fault(f"none of them solves the {kind.upper()} instances", "algorithms")
        with file.checking():
            runs = _runs(name, settings, variants)
    if file.faults:
        raise InputError(source, _summary(file.faults))
    return Plan(name, text, runs)


def _runs(name: str, settings: list[Setting], variants: list[Variant]) -> list[PlannedRun]:
    rivals = {kind: [e for e in variants if e.method.algorithm.kind is kind] for kind in Kind}
    each = {kind: sum(len(variant.seeds) for variant in rivals[kind]) for kind in Kind}
    check_size(sum(each[setting.instance.problem] for setting in settings))
    runs: dict[str, PlannedRun] = {}
    refusals: dict[str, None] = {}
    for setting in settings:
        here = rivals[setting.instance.problem]
        refusals |= dict.fromkeys(_refusals(setting, here))
        for variant in here:
            configuration = variant.configuration(len(setting.instance.data.labels))
            # Two rules may give one budget at some size, and each variant needs its run there.
            rules = [f"{key}={rule}" for key, rule in variant.limits.rules.items()]
            cell = fingerprint(name, *setting.fingerprints, configuration.identity, *rules)
            for seed in variant.seeds:
                key, tags = fingerprint(cell, seed), variant.tags
                if key in runs:
                    tags = [*runs[key].tags, *tags]
                runs[key] = PlannedRun(
                    key, setting, configuration, seed, tags, variant.limits.rules
                )
    if refusals:
        note(f"some runs will fail: {_summary([*refusals])}")
    return list(runs.values())


def _refusals(setting: Setting, variants: list[Variant]) -> list[str]:
    """A method that can't take one instance is no reason to refuse the whole file."""
    problem, refusals = build_problem(setting.instance.data, setting.scenario), []
    for algorithm in {id(v.method): v.method.algorithm for v in variants}.values():
        try:
            algorithm.check(problem)
        except SolverError as error:
            refusals.append(f"on {setting.instance.data.name}, {error}")
    return refusals


def _summary(faults: list[str]) -> str:
    if len(faults) == 1:
        return faults[0]
    hidden = len(faults) - _FAULTS_SHOWN
    lines = faults[:_FAULTS_SHOWN] + [f"and {hidden:,} more"] * (hidden > 0)
    return "\n  ".join([f"{len(faults):,} faults", *lines])
