"""ptsp import, and ptsp scenario add."""

import shlex
from collections.abc import Mapping
from typing import Any

import click

import ptsp_sql
from ptsp_sql._cli.options import (
    end_options,
    instance_options,
    object_format,
    reads_files,
    table_format,
)
from ptsp_sql._cli.printing import emit, fields_of, print_fields, print_results, print_rows

_MOST_NAMED = 30
_OBJECTIVES = "objective_before", "objective"


@click.command("import")
@click.argument("files", nargs=-1, metavar="FILE...")
@click.option("--name", metavar="N", help="The instance's name.  [default: the file's]")
@click.option("--update", is_flag=True, help="Store it as the next revision of that instance.")
@click.option(
    "--force",
    is_flag=True,
    help="Update though it looks like a mistake, such as a list of mostly other customers.",
)
@instance_options
@click.option("--osrm", metavar="URL", help="Take driving times from this OSRM server.")
@click.option("--all-pairs", is_flag=True, help="On an update, ask it for the known pairs too.")
@click.option(
    "--unit",
    metavar="U",
    help="The unit of the lengths, such as min, if the file doesn't tell. With --osrm it "
    "chooses what to ask for: s, min or h, or distances in m, km or mi.",
)
@click.option("--store-matrix", is_flag=True, help="Keep all n² distances in a table.")
@table_format
@reads_files()
@click.pass_obj
def import_(
    db: str | None,
    /,
    files: tuple[str, ...],
    update: bool,
    format: str | None,
    **given: Any,
) -> None:
    """Store instances from files.

    FILE is TSPLIB, LOLIB, a table of customers or a matrix. Content that is stored already adds
    nothing. If one file is refused, none is stored.

    With --update, FILE is the next revision of a stored list. The name then means that revision,
    and NAME@1 the first. Scenarios and their tours are carried over, and the depot, metric, unit
    and options hold unless you give others.
    """
    if not files and given["matrix"] is None and given["profits"] is None:
        raise click.UsageError("Missing argument 'FILE...'.")
    for name in () if update else ("force", "all_pairs"):
        if given.pop(name):
            raise click.UsageError(f"--{name.replace('_', '-')} goes with --update.")
    if not update:
        print_results(ptsp_sql.import_instances(files or [None], db=db, **given), format)
    elif len(files) > 1:
        raise click.UsageError("--update takes one FILE.")
    elif format in {None, "table"}:
        _print_revision(ptsp_sql.update_instance(*files, db=db, **given))
    else:
        print_results([ptsp_sql.update_instance(*files, db=db, **given)], format)


def _print_revision(new: "ptsp_sql.Revision") -> None:
    unit = f" {new.moved_unit}" if new.moved_unit else ""
    far = sorted(new.moved.items(), key=lambda pair: -pair[1])
    state = f"{new.name}@{new.revision}" + ("" if new.new else ", unchanged")
    fields = {"instance": new.name, "revision": state, "n": new.n, "depot": new.depot}
    fields |= {"metric": new.metric, "unit": new.unit}
    changes = {
        "joined": new.joined,
        "left": new.left,
        "moved": [f"{label} ({_rounded(distance)}{unit})" for label, distance in far],
    }
    if new.new and new.revision > 1:
        fields |= {name: _some(labels) or "nobody" for name, labels in changes.items()}
    fields["also_changed"] = ", ".join(new.also_changed) or None
    if max(map(len, changes.values())) > _MOST_NAMED:
        fields["everyone"] = f"ptsp show changes {shlex.quote(state)}"
    print_fields(fields, "text")
    if new.scenarios:
        columns = ["scenario", "tour_id", "carried", "objective_before", "objective", "newcomers"]
        emit("\n")
        print_rows(columns, [_scenario_row(each) for each in new.scenarios], None)


def _scenario_row(carried: Mapping[str, Any]) -> list[Any]:
    groups: dict[str, list[str]] = {}
    for each in carried["newcomers"]:
        groups.setdefault(f"{each['probability']:.3g} ({each['source']})", []).append(each["label"])
    got = [
        f"{', '.join(labels) if len(labels) <= 3 else f'{len(labels):,} of them'}: {p}"
        for p, labels in groups.items()
    ]
    kind = "standing tour" if carried["standing"] else "best tour"
    return [
        carried["scenario"],
        carried["tour_id"],
        "no tour" if carried["objective"] is None else kind,
        *(value and float(f"{value:.6g}") for value in map(carried.get, _OBJECTIVES)),
        "; ".join(got[:4]) + "; and more (--format json)" * (len(got) > 4),
    ]


def _some(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" * (len(names) > _MOST_NAMED)
    return ", ".join(names[:_MOST_NAMED]) + more


def _rounded(distance: float) -> str:
    return f"{distance:,.0f}" if distance >= 100 else f"{distance:.3g}"


@click.command("add")
@click.argument("instance")
@click.argument("file", required=False)
@click.option("-p", "p", type=float, metavar="P", help="In place of FILE: one for every node.")
@click.option("--name", metavar="N", help="The scenario's name.  [default: the file's]")
@click.option("--depot", metavar="LABEL", help="In place of the instance's own.")
@end_options
@object_format
@reads_files()
@click.pass_obj
def add_scenario(
    db: str | None, /, instance: str, file: str | None, p: float | None, format: str, **given: Any
) -> None:
    """Store a scenario from a table of labels and probabilities."""
    probabilities = file if p is None else p
    if probabilities is None or (file is not None and p is not None):
        raise click.UsageError("Give either FILE or -p.")
    print_fields(fields_of(ptsp_sql.add_scenario(instance, probabilities, db=db, **given)), format)
