"""What limits the conclusions of a comparison. Each function takes the tables of one problem."""

from collections.abc import Iterator, Sequence

import polars as pl

from ptsp_sql._analysis.statistics.choices import YARDSTICKS
from ptsp_sql._store.records.references import ROUNDING

ENOUGH_INSTANCES = 10
_UNEQUAL_TIME, _NOTICEABLE_SECONDS = 2, 0.01
"""Times are unequal from this factor on, if they also differ by that much."""
_SCENARIO = ["instance", "scenario"]
_FEWER_SEEDS = "A mean over fewer seeds is less certain, and too good if only the best were kept"


def counted(number: int, noun: str) -> str:
    """Such as "1 run" or "2,000 runs"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def some(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" * (len(names) > most))


def on_coverage(standings: pl.DataFrame, scenarios: pl.DataFrame) -> Iterator[str]:
    problem = standings["problem"][0].upper()
    instances = scenarios["instance"].n_unique()
    if standings.height > 1 and instances < ENOUGH_INSTANCES:
        yield (
            f"the {problem} comparison rests on only {counted(instances, 'instance')}. Which "
            "algorithm wins often depends on the instance, and more seeds or scenarios don't make "
            f"up for that. Read the results by scenario, and use {ENOUGH_INSTANCES} or more"
            " instances"
        )
    if incomplete := standings.filter(pl.col("missing") > 0)["variant"].to_list():
        yield (
            f"some {problem} scenarios have no result for {some(incomplete)}, so mean gaps "
            "cover different scenarios. Each test uses those that its variants share"
        )
    if standings.height > 1 and (alone := scenarios.filter(pl.col("rank").is_null())).height:
        yield (
            f"on {counted(alone.height, f'{problem} scenario')} only one variant has a result "
            f"({some(alone['variant'].unique(maintain_order=True).to_list())}). Nobody wins or is "
            "ranked there. Under another metric, probability or depot, a scenario is another one"
        )


def on_effort(runs: pl.DataFrame, scenarios: pl.DataFrame) -> Iterator[str]:
    """Whether the variants had the same time, threads and number of tries."""
    problem, opposed = runs["problem"][0].upper(), scenarios.drop_nulls("rank")
    timed = opposed.drop_nulls("mean_seconds")
    # Time grows with the instance, so two variants are compared on the scenarios that they share.
    times = timed.select(*_SCENARIO, "variant", seconds="mean_seconds")
    slow, quick = pl.col("seconds"), pl.col("seconds_right")
    unequal = (
        times.join(times, on=_SCENARIO)
        .group_by("variant", "variant_right")
        .agg(slow.mean(), quick.mean())
        .filter(slow >= _UNEQUAL_TIME * quick, slow - quick >= _NOTICEABLE_SECONDS)
        .sort(quick / slow, "variant", "variant_right")
    )
    if unequal.height:
        slower, quicker, long, short = unequal.row(0)
        others = f" (the widest of {unequal.height:,} such pairs)" * (unequal.height > 1)
        yield (
            f"the {problem} variants took unequal time: {slower} took {_seconds(long)} a run and "
            f"{quicker} {_seconds(short)}{others}. Ranks and tests take no account of time"
        )
    untimed = opposed.filter(pl.col("mean_seconds").is_null())["variant"].unique().sort()
    if timed.height and len(untimed):
        yield f"no time is recorded for {some(untimed.to_list())}, which may have had much longer"
    for table, column, consequence in (
        (opposed, "runs", _FEWER_SEEDS),
        (runs.drop_nulls("threads"), "threads", "Equal time is then unequal work"),
    ):
        count = pl.col(column)
        uneven = table.filter(pl.col("variant").n_unique().over(_SCENARIO) > 1).filter(
            count.min().over(_SCENARIO) < count.max().over(_SCENARIO)
        )
        if uneven.height:
            here = uneven.join(uneven.sort(_SCENARIO).head(1), on=_SCENARIO, how="semi")
            least, *_, most = here.sort(column, "variant")["variant", column].rows()
            yield (
                f"on {counted(uneven.n_unique(_SCENARIO), f'{problem} scenario')} the variants "
                f"have unequal numbers of {column}, such as {least[1]} for {least[0]} and "
                f"{most[1]} for {most[0]}. {consequence}"
            )


def on_gaps(runs: pl.DataFrame, against: str) -> Iterator[str]:
    """Where gaps are missing, or are not what they seem."""
    problem, yardstick = runs["problem"][0].upper(), pl.col("yardstick")
    sign = -1 if problem == "HPPIT" else 1

    def where(condition: pl.Expr) -> str:
        count = runs.filter(condition)["scenario_id"].n_unique()
        return counted(count, f"{problem} scenario") if count else ""

    def beats(column: str, other: str, percent: float) -> pl.Expr:
        return 100 * sign * (pl.col(other) - pl.col(column)) > percent * pl.col(other).abs()

    is_given = against in {"reference", "bound"}
    subject = YARDSTICKS[against] if is_given else "the best objective"
    if is_given and (lacking := where(yardstick.is_null())):
        yield (
            f"{subject} is missing on {lacking}. They count in ranks, but not in mean gaps or "
            "paired tests"
        )
    if gapless := where(yardstick.is_not_null() & pl.col("gap").is_null()):
        yield (
            f"{subject} is 0 on {gapless}, where a worse one has no gap in percent. It counts in "
            "ranks, but not in mean gaps or paired tests"
        )
    if floored := where(yardstick.abs() < pl.col("gap_floor")):
        yield (
            f"{subject} is 0 or close to it on {floored}, as profit and cost nearly cancel. "
            "Gaps there are in percent of a twentieth of all the instance's profits"
        )
    is_outside = yardstick.is_not_null() & beats("best_stored", "experiment_best", 1e-8)
    if against == "stored" and (outside := where(is_outside)):
        yield (
            f"on {outside} the gaps are to a better run from outside this comparison, so they "
            "change with the store. --against experiment or --against reference keeps them fixed"
        )
    if beaten := where(beats("objective", "bound", ROUNDING)):
        yield f"on {beaten} a run beats the stored optimum or bound; check the metric and the depot"


def _seconds(value: float) -> str:
    return f"{float(f'{value:.2g}'):g} s"
