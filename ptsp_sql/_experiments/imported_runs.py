"""Other solvers' results, as runs."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace as changed

import polars as pl

from ptsp_sql._experiments.imported_run import as_run
from ptsp_sql._experiments.results_table import Settings, read_rows
from ptsp_sql._formats.files.messages import listed
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.tables.sources import Source
from ptsp_sql._model.errors import InputError, PtspError
from ptsp_sql._model.fingerprint import fingerprint
from ptsp_sql._model.notes import note
from ptsp_sql._model.run import RunRecord
from ptsp_sql._solving.arguments import InstanceLike, Probabilities, ScenarioLike, TourLike
from ptsp_sql._solving.setting import Setting, store_runs
from ptsp_sql._store.access import require_usable, writing
from ptsp_sql._store.database.location import Db
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.names import checked_name
from ptsp_sql._store.records.references import ROUNDING
from ptsp_sql._store.spool import add

_Runs = list[tuple[Setting, RunRecord]]


def import_runs(
    table: Source | None = None,
    *,
    tour: TourLike | None = None,
    instance: InstanceLike | None = None,
    p: Probabilities | None = None,
    scenario: ScenarioLike | None = None,
    depot: str | int | None = None,
    end: str | int | None = None,
    open: bool = False,
    metric: str | None = None,
    matrix: Source | None = None,
    profits: Source | None = None,
    algorithm: str | None = None,
    parameters: Mapping[str, object] | None = None,
    code: str | None = None,
    seed: int | None = None,
    seconds: float | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    status: str | None = None,
    error: str | None = None,
    trace: Source | Sequence[Sequence[float]] | None = None,
    metadata: Mapping[str, object] | None = None,
    experiment: str | None = None,
    tags: Sequence[str] = (),
    replace: bool = False,
    options: ReadOptions = DETECT,
    db: Db = None,
) -> pl.DataFrame:
    """Store other solvers' results as runs, with their tours evaluated here.

    `table` is a file or frame with a row for each run. Its columns are named like the arguments
    from `tour` to `metadata`, which stand in for missing columns and empty cells, and alone
    describe a single run. A column `objective` is compared with the exact value, which is stored.

    If one row is refused, none is stored. Importing twice adds nothing. Returns a row for each run.

    Args:
        end, open: As for `solve`. They hold for all rows, and have no columns.
        code: The solver's version. Runs of different versions are different variants.
        status, error: A run with the status "failed", or with an error and no tour, has failed.
        trace: Pairs of seconds and objective, or a table with those columns.
        metadata: Anything else, such as the machine. It is kept in the run's provenance.
        replace: First delete the experiment's imported runs with the same algorithm, parameters,
            time limit and scenario. A single run replaces only those with its seed.
    """
    tags = [checked_name(tag) for tag in ([tags] if isinstance(tags, str) else tags)]
    require_usable(db)
    defaults = {
        "tour": tour, "instance": instance, "p": p, "scenario": scenario, "depot": depot,
        "metric": metric, "matrix": matrix, "profits": profits, "algorithm": algorithm,
        "parameters": parameters, "code": code, "seed": seed, "seconds": seconds,
        "time_limit": time_limit, "iterations": iterations, "threads": threads, "status": status,
        "error": error, "trace": trace, "metadata": metadata, "tags": tags, "end": end,
        "open": open, "experiment": None if experiment is None else checked_name(experiment),
    }  # fmt: skip
    settings = Settings(table, defaults, options, db)
    runs = [as_run(settings, defaults, {})] if table is None else []
    for source, place, cells in () if table is None else read_rows(table, options):
        try:
            runs.append(as_run(settings, defaults, cells))
        except PtspError as cause:
            raise InputError(source, str(cause), place) from cause
    runs = _numbered(runs)

    def write(session: Session) -> tuple[pl.DataFrame, list[str]]:
        return _store(session, runs, replace, is_table=table is not None)

    if replace:
        # The spool can only add, so replacing needs the store itself.
        with writing(db) as session:
            (stored, notes), has_ids = write(session), True
    else:
        (stored, notes), has_ids = add(db, write)
    if not has_ids:
        stored = stored.with_columns(pl.lit(None, pl.Int32).alias(c) for c in ("run_id", "tour_id"))
    difference = 100 * (pl.col("reported") - pl.col("objective")).abs()
    if differing := stored.filter(difference > ROUNDING * pl.col("objective").abs()).height:
        message = f"the reported objective differs from the exact one in {differing:,} of the rows"
        note(f"{message}; check the metric and the depot")
    for message in notes:
        note(message)
    return stored


def _numbered(runs: _Runs) -> _Runs:
    """Two trials may end alike, and both count."""
    seen: Counter[str] = Counter()

    def key(run: RunRecord) -> str:
        seen[run.run_key] += 1
        return fingerprint(run.run_key, seen[run.run_key])

    return [(setting, changed(run, run_key=key(run))) for setting, run in runs]


def _store(
    session: Session, runs: _Runs, replace: bool, is_table: bool
) -> tuple[pl.DataFrame, list[str]]:
    """Returns the runs' rows, and the notes for the user."""

    def store() -> None:
        ids = [stored.run_id for stored in store_runs(session, runs)]
        session.stage("incoming_ids", pl.DataFrame({"run_id": ids}).with_row_index("arrival"))
        session.run("imported.relate")

    notes, last_id = [], session.value("imported.last_id")
    store()
    repeated = session.value("imported.repeated", last_id=last_id)
    if replace:
        count = session.value("imported.choose_replaced", all_seeds=is_table)
        session.run("selection.delete")
        if repeated:
            # Such a run may have gained a trace or metadata, which are no part of its key.
            session.run("imported.reopen")
        store()
        notes.append(f"replaced {count + repeated:,} of the earlier runs")
        if is_table and (rest := session.value("imported.remaining")):
            notes.append(
                f"on other scenarios, {rest:,} of the earlier runs remain, and count as the same "
                "variant. `ptsp run delete` removes them"
            )
    elif repeated and any(_has_details(run) for _, run in runs):
        notes.append(
            f"the store already had {repeated:,} of the runs, and keeps their traces and metadata "
            "as they were; --replace renews them"
        )
    notes += _warnings(session, last_id)
    stored = session.frame("imported.runs")
    session.run("imported.finish")
    return stored, notes


def _has_details(run: RunRecord) -> bool:
    return len(run.trace) > 1 or "metadata" in run.provenance or bool(run.threads or run.iterations)


def _warnings(session: Session, last_id: int) -> Iterator[str]:
    for algorithm, count in session.rows("imported.doubled", last_id=last_id):
        yield (
            f"{algorithm} already had imported runs with the same settings, scenarios and seeds "
            f"({count:,}), and the new ones are averaged with them. If the solver has changed, "
            "import again with --replace, and give each version that you keep its own --code"
        )
    lonely = session.frame("imported.unshared")
    if lonely.height and lonely["rivals_metrics"][0] is not None:
        first = lonely.row(0, named=True)
        shared = first["scenarios"] - lonely.height
        share = (
            f"only {shared:,} of its {first['scenarios']:,} scenarios" if shared else "no scenario"
        )
        yield (
            f"the import shares {share} with the experiment's other algorithms, and is compared "
            f"with nothing on {first['instance']} under {first['scenario']}, with the metric "
            f"{first['metric']!r}. They use {listed(first['rivals_metrics'])}; check the metric, "
            "the probabilities and the depot"
        )
