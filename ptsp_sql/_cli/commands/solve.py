"""ptsp solve."""

from typing import Any

import click

import ptsp_sql
from ptsp_sql._cli.options import (
    end_options,
    instance_options,
    object_format,
    pairs,
    reads_files,
    scenario_options,
)
from ptsp_sql._cli.own_code import chooses_algorithm
from ptsp_sql._cli.printing import emit, fields_of, measured, print_fields, print_rows
from ptsp_sql._cli.progress import announce_compilation, progress_display
from ptsp_sql._cli.root import INTERRUPTED

_STOPS_SHOWN = 30
_CHANGES = {"joined": "joined", "left": "left", "moved": "moved house", "reordered": "reordered"}


@click.command()
@click.argument("instance", required=False)
@scenario_options
@instance_options
@end_options
@click.option("--osrm", metavar="URL", help="Take driving times from this OSRM server.")
@click.option("--unit", metavar="U", help="The unit of the lengths, such as km or min.")
@chooses_algorithm
@click.option("--name", metavar="N", help="Store the runs of your own algorithm under this name.")
@click.option(
    "--set",
    "parameters",
    metavar="KEY=VALUE",
    multiple=True,
    callback=pairs,
    help="A parameter of the algorithm. Repeatable.",
)
@click.option("--time-limit", type=float, metavar="S", help="Seconds for construction and search.")
@click.option(
    "--iterations", type=int, metavar="N", help="A budget that gives the same tour each time."
)
@click.option(
    "--seed", type=int, metavar="N", default=0, help="For the random numbers.  [default: 0]"
)
@click.option("--threads", type=int, metavar="N", default=1, help="The most to use.  [default: 1]")
@click.option(
    "--start",
    metavar="TOUR",
    help="A tour to improve on: a file, a stored tour's id, or standing. "
    "One of an earlier list is carried over.",
)
@click.option(
    "--max-moves",
    type=int,
    metavar="K",
    help="Let at most K of that tour's customers change their place. "
    "Newcomers are free, so 0 only inserts them.",
)
@click.option("--tag", "tags", metavar="TEXT", multiple=True, help="A tag for the run. Repeatable.")
@click.option("--tour-out", metavar="FILE", help="Also write the tour, as `ptsp export tour` does.")
@click.option("-q", "--quiet", is_flag=True, help="Show no progress.")
@object_format
@reads_files()
@click.pass_context
def solve(ctx: click.Context, /, format: str, quiet: bool, **given: Any) -> None:
    """Find a good tour, and store the run.

    INSTANCE is a stored name, or a file, which is imported on the way. Without -p or --scenario
    the file's probabilities apply. The default algorithm is auto, and without a budget it picks
    one. Ctrl-C stores the best tour so far.
    """
    from ptsp_sql._store.access import starting_ahead

    if all(given[name] is None for name in ("instance", "matrix", "profits")):
        raise click.UsageError("Missing argument 'INSTANCE'.")
    given["algorithm"] = given["algorithm"] or "auto"
    with starting_ahead(ctx.obj), progress_display(quiet) as report:
        solution = ptsp_sql.solve(
            db=ctx.obj, on_progress=report, on_compile=announce_compilation, **given
        )
    print_fields(fields_of(solution, "trace") if format == "json" else _summary(solution), format)
    if format == "text" and solution.changes:
        emit("\n")
        rows = [(c["label"], _CHANGES[c["change"]], c["after"]) for c in solution.changes]
        print_rows(["customer", "change", "now after"], rows, None)
    if solution.run_id is None and solution.pending is None:
        ctx.exit(1)
    if solution.status == "interrupted":
        ctx.exit(INTERRUPTED)


def _summary(solution: "ptsp_sql.Solution") -> dict[str, object]:
    from ptsp_solver import Objective

    stops = solution.tour
    # A tour that is not in the store is printed whole, since this may be the only copy.
    if len(stops) > _STOPS_SHOWN and solution.tour_id is not None:
        stops = [*stops[:10], f"… all {len(stops):,} with: ptsp show tour {solution.tour_id}"]
    objective = Objective.of(solution.problem)
    meaning = objective.name + ", optimal" * solution.optimal
    return {
        "instance": solution.instance,
        "scenario": solution.scenario if objective.stochastic else None,
        "end": "the last stop" if solution.open else solution.end,
        "algorithm": solution.algorithm,
        "status": solution.status,
        "objective": f"{measured(solution.objective, solution.unit)} ({meaning})",
        **_gains(solution),
        "tour_length": measured(solution.tour_length, solution.unit),
        "seconds": round(solution.seconds, 2),
        "run_id": solution.run_id,
        "tour_id": solution.tour_id,
        "tour": ", ".join(stops),
    }


def _gains(solution: "ptsp_sql.Solution") -> dict[str, str]:
    """What the moves of a carried tour saved, and what further ones would."""
    from ptsp_sql._formats.writers.figures import decimals_for, fixed

    def saving(before: float, after: float) -> str:
        saved, percent = before - after, 100 * (1 - after / before)
        length, share = (f"{fixed(v, decimals_for([v], 2)):f}" for v in (saved, percent))
        return f"{' '.join(filter(None, [length, solution.unit]))} ({share}%) on an average day"

    lines, objective = {}, solution.objective
    moves = sum(change["change"] == "reordered" for change in solution.changes or ())
    if (unmoved := solution.unmoved_objective) is not None:
        limit = int(solution.parameters["max_moves"])
        lines["moves"] = f"{moves:,} of {limit:,} allowed"
        if moves and unmoved:
            lines["moves"] += f", which save{'s' * (moves == 1)} {saving(unmoved, objective)}"
        elif limit and solution.status == "completed":
            lines["moves"] += "; none was found that is worth the change"
    if (free := solution.free_objective) is not None:
        more = f"another {saving(objective, free)}" if solution.free_saving else "nothing more"
        lines["free_solve"] = f"{measured(free, solution.unit)}, which would save {more}"
    return lines
