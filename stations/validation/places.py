"""km that may be metres, judged by the places around them, and ranges put in rising order."""

from stations.problems import Report
from stations.records import Record, Records
from stations.values import km_text

# No track section is under 25 m (SODB §4.2), so one in metres reads as at least 25 km.
SHORTEST_IN_METRES = 25_000
LONGEST_INTERVAL = 100_000
FAR_FROM_THE_LINE = 50_000
LONGEST_LINE = 1_000_000


def refuse_metres(records: Records, report: Report) -> None:
    intervals = records["intervals"]
    for record in intervals:
        if "from_km" in record.values and "to_km" in record.values:
            length = abs(record.values["to_km"] - record.values["from_km"])
            if record.unsure and length >= SHORTEST_IN_METRES:
                for column, written in record.unsure:
                    _refuse(record, "intervals", column, written, report)
            elif length > LONGEST_INTERVAL:
                _refuse(record, "intervals", "to_km", km_text(record.values["to_km"]), report)
    extents = _extents(intervals)
    line_of = {record.values.get("interval"): record.values.get("line") for record in intervals}
    for table, found in records.items():
        for record in found:
            for column, written in record.unsure:
                line = record.values.get("line") or line_of.get(record.values.get("interval"))
                line = record.values.get("to_line", line) if column == "to_km" else line
                place = record.values.get(column)
                if place is not None and not _is_plausible(place, extents.get(line)):
                    _refuse(record, table, column, written, report)


def _extents(intervals: list[Record]) -> dict[str | None, tuple[int, int]]:
    """How far each line reaches, by those ends of its intervals that can hardly be metres."""
    extents: dict[str | None, tuple[int, int]] = {}
    for record in intervals:
        line = record.values.get("line")
        for column in ("from_km", "to_km"):
            place = record.values.get(column)
            if line is None or place is None:
                continue
            if abs(place) < LONGEST_LINE or place % 1000 or column not in dict(record.unsure):
                low, high = extents.get(line, (place, place))
                extents[line] = (min(low, place), max(high, place))
    return extents


def _is_plausible(place: int, extent: tuple[int, int] | None) -> bool:
    if extent is None:
        return abs(place) < LONGEST_LINE
    return extent[0] - FAR_FROM_THE_LINE <= place <= extent[1] + FAR_FROM_THE_LINE


def _refuse(record: Record, table: str, column: str, written: str, report: Report) -> None:
    report.error("could_be_metres", table, record.number, column, written)
    del record.values[column]


def order_ranges(records: Records, report: Report) -> None:
    """Only a route's steps have a direction. A gradient keeps its sign, which goes by km, not by order."""
    for table, found in records.items():
        for record in found:
            start, end = record.values.get("from_km"), record.values.get("to_km")
            if start is None or end is None:
                continue
            if start == end:
                report.error("no_length", table, record.number, "to_km", km_text(end))
                del record.values["to_km"]
            elif start > end and table != "route_intervals":
                record.values.update(from_km=end, to_km=start)
                if permille := record.values.get("permille"):
                    report.warn("gradient_reversed", table, record.number, "permille", permille)
