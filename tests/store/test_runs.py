from datetime import datetime

import numpy as np
import pytest

import ptsp_sql
from ptsp_solver import Improvement
from ptsp_sql._model.fingerprint import fingerprint
from ptsp_sql._model.run import RunRecord
from ptsp_sql._store.access import writing
from ptsp_sql._store.records.runs import add_runs


@pytest.fixture
def add(db, customers):
    ptsp_sql.import_instance(customers)

    def add(*runs):
        with writing(db) as session:
            return add_runs(session, [(1, 1, run) for run in runs])

    return add


def attempt(key, status, day, **fields):
    if status != "failed":
        fields |= {"tour": np.arange(6), "objective": day, "trace": [Improvement(0.1, 0, day)]}
    return RunRecord(
        algorithm="a", run_key=key, status=status, started_at=datetime(2030, 1, day), **fields
    )


def test_a_key_is_stored_once_and_a_completed_run_stays(add):
    assert add() == []
    first = attempt("k", "failed", 2, error="boom", tags=["mine"], experiment="e")
    assert add(first, attempt("other", "interrupted", 2)) == [(1, None), (2, 1)]
    add(attempt("k", "interrupted", 1))
    assert ptsp_sql.get_run(1)["error"] == "boom"
    batch = attempt("k", "completed", 3, experiment="e"), attempt("k", "failed", 4)
    assert add(*batch, attempt("other", "completed", 1)) == [(1, 1), (1, 1), (2, 1)]
    add(attempt("k", "completed", 5), attempt("new", "failed", 5))
    rows = ptsp_sql.query(
        "SELECT run_id, experiment, status, objective, tags FROM results ORDER BY 1"
    )
    assert rows.rows() == [
        (1, "e", "completed", 3, ["mine"]),
        (2, None, "completed", 1, []),
        (3, None, "failed", None, []),
    ]
    assert ptsp_sql.query("SELECT run_id, objective FROM traces ORDER BY 1").rows() == [
        (1, 3),
        (2, 1),
    ]


def test_fingerprints_ignore_layout_but_not_content():
    values = np.array([[0.0, 1], [2, 3]])
    same = [np.asfortranarray(values), values.astype(int), np.array([[-0.0, 1], [2, 3]])]
    assert {fingerprint(array) for array in same} == {fingerprint(values)}
    others = [
        (values,),
        (values.T,),
        (values.ravel(),),
        (values, None),
        (None, values),
        ("a", "b"),
        ("ab",),
    ]
    assert len({fingerprint(*parts) for parts in others}) == len(others)
