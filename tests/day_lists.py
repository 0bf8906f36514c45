"""The customers of a day's list, for the tests of the readers."""

from ptsp_sql._formats import ReadOptions, read_day_list


def read_labels(source, options=None, known=()):
    rows = read_day_list(source, options or ReadOptions(), known)
    return rows.labels.unique(maintain_order=True).to_list()
