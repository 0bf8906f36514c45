"""What limits the conclusions of a comparison."""

from collections.abc import Iterator

import polars as pl

ENOUGH_INSTANCES = 10


def counted(number: int, noun: str) -> str:
    """Such as "1 run" or "2,000 runs"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def cautions(standings: pl.DataFrame, scenarios: pl.DataFrame) -> Iterator[str]:
    """For the tables of one problem."""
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
            f"some {problem} scenarios have no result for {', '.join(incomplete)}, so mean gaps "
            "cover different scenarios. Each test uses those that its variants share"
        )
    if gapless := scenarios.filter(pl.col("gap").is_null()).n_unique(["instance", "scenario"]):
        yield (
            f"the best objective is 0 on {counted(gapless, 'scenario')}, where a worse one has no "
            "gap in percent. It counts in ranks, but not in mean gaps or paired tests"
        )
