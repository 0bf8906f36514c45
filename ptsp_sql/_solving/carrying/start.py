"""The tour that a search starts from, which may be of an earlier list. A wrong one is refused."""

import difflib
import re
from collections.abc import Sequence

import numpy as np

from ptsp_sql._formats.files.messages import listed, shown
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.tables.labels import check_distinct, numbered
from ptsp_sql._formats.tours.reader import read_stops, whole_tour
from ptsp_sql._model.configuration import UNWATCHED, Monitor
from ptsp_sql._model.errors import InputError
from ptsp_sql._model.instance import InstanceData
from ptsp_sql._model.notes import note
from ptsp_sql._model.tour import Tour
from ptsp_sql._solving.arguments import TourLike, require_scenarios, resolve_tour
from ptsp_sql._solving.carrying.carried import carry
from ptsp_sql._solving.carrying.kept import Kept, relocated
from ptsp_sql._solving.column_choices import options_for
from ptsp_sql._solving.setting import Setting
from ptsp_sql._solving.stored_tours import foreign_tour, named_tour_id
from ptsp_sql._store.access import reading
from ptsp_sql._store.database.location import Db
from ptsp_sql._store.records.instances import load_instance
from ptsp_sql._store.records.tours import load_tour

_MOST_COMPARED = 200
"""Labels on either side, in the search for a misspelt one."""
_IF_MEANT = "To carry it over all the same, give it to `ptsp solve` with --start and --max-moves 0"


def starting_tour(
    db: Db, setting: Setting, given: TourLike, options: ReadOptions, monitor: Monitor
) -> Tour:
    """A whole tour for a search to improve on, carried over if it needs that."""
    record, scenario = setting.instance, setting.scenario
    if not record.data.objective.stochastic:
        order = resolve_tour(db, record, given, options, scenario=scenario)
        return setting.problem.checked_tour(order)
    return setting.problem.checked_tour(fitted_tour(db, setting, given, options, monitor))


def fitted_tour(
    db: Db, setting: Setting, given: TourLike, options: ReadOptions, monitor: Monitor = UNWATCHED
) -> Tour:
    """A given tour on today's list. One of an earlier list is carried over, with a note."""
    kept, scenario = resolve_start(db, setting, given, options, is_meant=False), setting.scenario
    if not kept.is_whole:
        carried = carry(setting, kept, monitor=monitor)
        if carried.outcome.interrupted:
            raise KeyboardInterrupt
        return carried.tour
    first, last = (
        [] if node is None or node in kept.order else [node]
        for node in (scenario.depot, scenario.end)
    )
    return np.array([*first, *kept.order.tolist(), *last], dtype=np.int64)


def evaluated_tour(db: Db, setting: Setting, given: TourLike, options: ReadOptions) -> Tour:
    """The tour just as it is given, unless it is of a revision with other customers.

    A file must fit: its value would otherwise be that of a tour which the file doesn't hold.
    """
    record, scenario = setting.instance, setting.scenario
    if (tour_id := named_tour_id(db, record, given, scenario)) is not None:
        stops, _, is_revision = _stored(db, setting, tour_id)
        if is_revision and set(stops) != set(record.data.labels):
            return starting_tour(db, setting, tour_id, options, UNWATCHED)
    return setting.problem.checked_tour(resolve_tour(db, record, given, options, scenario=scenario))


def resolve_start(
    db: Db, setting: Setting, given: TourLike, options: ReadOptions, *, is_meant: bool
) -> Kept:
    """What a tour keeps on the setting's list. A note tells of any difference.

    `is_meant` says that the user asked for carrying, which then needs less proof that the tour
    belongs to this list.
    """
    require_scenarios(setting.instance.data, "has no tours to carry over, and takes no --max-moves")
    tour_id = named_tour_id(db, setting.instance, given, setting.scenario)
    if tour_id is None:
        source, kept = _from_labels(setting, given, options, is_meant)
    else:
        source, kept = f"tour {tour_id}", _from_store(db, setting, tour_id, is_meant)
    if not kept.is_whole:
        note(f"carried {source} over to {setting.instance.data.name}: {kept.summary}")
        _note_spellings(kept)
    return kept


def _from_labels(
    setting: Setting, given: TourLike, options: ReadOptions, is_meant: bool
) -> tuple[str, Kept]:
    labels, scenario = setting.instance.data.labels, setting.scenario
    chosen = options_for(setting.instance, options)
    found = read_stops(given, labels, chosen, any_size=is_meant)  # type: ignore[arg-type]
    check_distinct(found.labels, found.fault)
    stops = found.labels.to_list()
    kept = Kept.of(setting, stops)
    # The depot is in every list of a firm, so it is no sign that a tour belongs to this one.
    shared = len(set(kept.order.tolist()) - {scenario.depot, scenario.end})
    is_strange = not stops or shared < len(kept.left)
    is_doubtful = shared <= max(len(kept.joined), len(kept.left))
    is_doubtful |= _only_count(stops) and _only_count(labels)
    if not kept.is_whole and (is_strange or (is_doubtful and not is_meant)):
        try:
            whole_tour(found, labels, scenario.depot, scenario.end)
        except InputError as error:
            few = f"Only {len(kept.order):,} of its {len(stops):,} stops are, too few to carry over"
            advice = f". {few}" if is_strange and stops else f". {_IF_MEANT}" * bool(stops)
            raise InputError(error.source, error.cause + advice, error.place) from None
    return found.source, kept


def _stored(db: Db, setting: Setting, tour_id: int) -> tuple[list[str], InstanceData, bool]:
    """A tour's labels, its instance, and whether that is the setting's list, in any revision."""
    record = setting.instance
    with reading(db) as session:
        instance_id, tour = load_tour(session, tour_id)
        ids = {"instance_id": instance_id, "fingerprint": record.fingerprint}
        is_own = session.value("instances.by_fingerprint", **ids) == instance_id
        is_revision = is_own or session.value("tours.are_revisions", **ids)
        old = record.data if is_own else load_instance(session, instance_id).data
    return [old.labels[position] for position in tour.tolist()], old, is_revision


def _from_store(db: Db, setting: Setting, tour_id: int, is_meant: bool) -> Kept:
    stops, old, is_revision = _stored(db, setting, tour_id)
    new, listed_now = setting.instance.data, set(setting.instance.data.labels)
    if not is_revision:
        if set(stops) == listed_now:
            # The same labels under another metric, or on other places: any order of them serves.
            return Kept.of(setting, stops, old if is_meant else None)
        shared = [label for label in stops if label in listed_now]
        same = len(shared) - len(relocated(old, new, shared))
        if 2 * same <= max(len(stops), len(new.labels)):
            advice = "If it is an earlier list, store the new one with `ptsp import --update`"
            raise foreign_tour(tour_id, new, advice)
        if not is_meant and _only_count(stops) and _only_count(new.labels):
            raise foreign_tour(tour_id, new, _IF_MEANT)
    return Kept.of(setting, stops, old)


def _only_count(labels: Sequence[str]) -> bool:
    """Any two instances that number their nodes have labels in common."""
    return set(labels) in ({*numbered(len(labels))}, {"0", *numbered(len(labels) - 1)})


def _note_spellings(kept: Kept) -> None:
    """A typing error makes one customer leave and another join."""
    joined = {label.casefold(): label for label in kept.joined[:_MOST_COMPARED]}
    pairs = []
    for label in kept.left[:_MOST_COMPARED]:
        # Labels that differ in a number, such as C17 and C18, are different customers.
        alike = [other for other in joined if _digits(other) == _digits(label)]
        if close := difflib.get_close_matches(label.casefold(), alike, n=1, cutoff=0.75):
            pairs.append((label, joined[close[0]]))
    if pairs:
        (old, new), others = pairs[0], [label for label, _ in pairs[1:]]
        more = f", and likewise {listed(others)}" if others else ""
        note(
            f"{shown(old)} may be another spelling of {shown(new)}{more}. "
            "If so, correct it, so that the customer keeps its place"
        )


def _digits(label: str) -> list[str]:
    return re.findall(r"[1-9][0-9]*", label)
