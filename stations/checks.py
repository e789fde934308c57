"""Checking a network that did not come from a file."""

from stations.assembly import Reading
from stations.dataset import Dataset
from stations.editing import apply_edits, table_cells
from stations.problems import Report
from stations.tables import TABLES


def check(dataset: Dataset) -> Reading:
    """Every error and warning that a file would get, with rows numbered from 1.

    A value that reading would tidy, such as an id in another letter case, is an error here: a dataset
    that passes can be stored as it is.
    """
    reading = apply_edits(dataset, {})
    if reading.dataset is None or reading.dataset == dataset:
        return reading
    report = Report()
    for name, table in TABLES.items():
        pairs = zip(table_cells(dataset, name), table_cells(reading.dataset, name), strict=False)
        for number, (given, tidied) in enumerate(pairs, 1):
            for column, text, expected in zip(table.by_name, given, tidied, strict=True):
                if text != expected:
                    report.error("not_tidy", name, number, column, text, expected=expected)
    return Reading(None, report.errors, reading.warnings) if report.errors else reading
