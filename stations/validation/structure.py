"""The network as a whole: its routes are derived or checked, and then searched for slips."""

from stations import slips
from stations.dataset import Dataset
from stations.findings import tell
from stations.layout import Derivation, derive
from stations.problems import Report
from stations.records import DERIVED, Record, Records
from stations.tables import TABLES
from stations.validation import routes
from stations.validation.rows import whole

STRUCTURE = ("intervals", *DERIVED, "ends", "points", "signals", "connections", "non_routes")


def check_structure(records: Records, report: Report) -> None:
    """A row that is already refused would make its neighbours look wrong, so slips wait for whole tables."""
    to_derive = bool(records["signals"]) and not any(records[name] for name in DERIVED)
    _check_interval_speeds(records, report, required=to_derive)
    routes.check_routes(records, report)
    if not _is_whole(records, report):
        routes.check_joins(records, report)
        return
    derivation = derive(_dataset(records)) if records["signals"] else None
    if derivation and to_derive:
        _add_routes(records, derivation)
    if derivation and to_derive and derivation.errors:
        findings = [*derivation.errors, *derivation.lost]
    else:
        findings = slips.Survey(_dataset(records), derivation).findings
        findings += derivation.lost if derivation and to_derive else ()
    tell(report, findings, {id(record.row): record.number for found in records.values() for record in found})
    if derivation is None:
        routes.check_joins(records, report, but_at={each.value for each in findings if each.is_error})


def _check_interval_speeds(records: Records, report: Report, *, required: bool) -> None:
    groups = {row.relay_group: row for _number, row in whole(records["relay_groups"])}
    for number, row in whole(records["intervals"]):
        if required or row.speed is not None:
            routes.check_speed("intervals", number, row.speed, row, groups.get(row.relay_group), report)


def _is_whole(records: Records, report: Report) -> bool:
    if report.unreadable.intersection(STRUCTURE):
        return False
    if any(record.row is None for name in STRUCTURE for record in records[name]):
        return False
    return not any(each.table in STRUCTURE[1:] and each.column != "speed" for each in report.errors)


def _dataset(records: Records) -> Dataset:
    return Dataset(**{name: tuple(record.row for record in records[name] if record.row) for name in TABLES})


def _add_routes(records: Records, derivation: Derivation) -> None:
    for name, rows in zip(DERIVED, (derivation.routes, derivation.steps), strict=True):
        columns = TABLES[name].columns
        records[name] = [
            Record(number, {column.name: getattr(row, column.attribute) for column in columns}, row=row)
            for number, row in enumerate(rows, 1)
        ]
