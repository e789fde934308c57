"""From records to a network: every check runs here, whether the rows came from a file or a browser."""

from dataclasses import dataclass

from stations.dataset import Dataset
from stations.problems import Problem, Report
from stations.records import Records
from stations.tables import TABLES
from stations.validation import advice, braking, places, references, rows, structure


@dataclass(frozen=True)
class Reading:
    """`dataset` is None if there is any error. Warnings never stop a network."""

    dataset: Dataset | None
    errors: tuple[Problem, ...]
    warnings: tuple[Problem, ...]


def assemble(records: Records, report: Report) -> Reading:
    references.resolve(records, report)
    places.refuse_metres(records, report)
    places.order_ranges(records, report)
    for name, table in TABLES.items():
        for record in records[name]:
            if len(record.values) == len(table.columns):
                record.row = table.row_type(
                    **{each.attribute: record.values[each.name] for each in table.columns}
                )
    for check in (
        rows.check_stations,
        rows.check_relay_groups,
        rows.check_intervals,
        rows.check_gradients,
        rows.check_transitions,
        structure.check_structure,
        braking.check_braking,
        advice.advise,
    ):
        check(records, report)
    if errors := report.errors:
        return Reading(None, errors, report.warnings)
    dataset = Dataset(**{name: tuple(record.row for record in records[name]) for name in TABLES})
    return Reading(dataset, (), report.warnings)
