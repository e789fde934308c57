"""A version's calculation, laid out as §12.2 works it: from the area, against the direction of travel."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from django.utils.translation import gettext as _

from laplan.hkt.model import Codings, Position, Step
from laplan.hkt.results import Rule, Zone
from laplan.hkt.switches import information, la_position, nominal
from laplan.hkt.zones import TYPE_A_HORIZON
from laplan.plans.falls import fall_in_words
from laplan.plans.network.railway import Railway
from laplan.plans.texts import say
from laplan.plans.versions.content import ConditionEntry, Content, WorkingEntry
from laplan.plans.versions.differences import positions_after
from stations.dataset import StationRow

ZONE_ORDER: dict[str, int] = {Zone.AREA: 0, Zone.APPROACH: 1, Zone.TAIL: 2}
EXPLAINED_UNDER_F = (Rule.SEQUENCE, Rule.LOCAL_LIMIT, Rule.LEAST_LOSS)


@dataclass
class Line:
    """One step, for all the routes that give it the same figures."""

    working: WorkingEntry
    step: Step
    position: Position | None
    sends: str
    codings: Codings | None
    """Shown where the position sends one of them."""
    by_hand: bool
    remarks: list[str]
    routes: list[str] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    """Of its workings in the version, counted from 1."""

    @property
    def number(self) -> int:
        return self.numbers[0]

    @property
    def fall(self) -> Decimal | None:
        return None if self.working["fall"] is None else Decimal(self.working["fall"])

    @property
    def table_fall(self) -> Decimal | None:
        return None if self.working["table_fall"] is None else Decimal(self.working["table_fall"])

    @property
    def fall_read(self) -> str:
        """With the norm's sign and the reader's decimal sign, as is `column_read`."""
        return fall_in_words(self.fall)

    @property
    def column_read(self) -> str:
        return fall_in_words(self.table_fall)

    @property
    def highest_la(self) -> int:
        """§12.2 d."""
        return nominal(la_position(self.working["ceiling"]))

    @property
    def too_fast(self) -> bool:
        """§12.2 e and f: the normal information is above the ceiling."""
        return (self.working["normal"] or 0) > self.working["ceiling"]


@dataclass(frozen=True)
class Table:
    condition: ConditionEntry
    direction: str
    lines: list[Line]

    @property
    def horizon(self) -> int:
        """Type A's distance before the area (table 11.2-1)."""
        return TYPE_A_HORIZON[self.condition["target"] or 0]


def direction(stations: Sequence[StationRow], ascending: bool) -> str:
    """By the line's last station that way, as on the train."""
    if len(stations) > 1:
        return _("Towards %(station)s") % {"station": stations[-1 if ascending else 0].name}
    return _("Towards higher km") if ascending else _("Towards lower km")


def tables_of(content: Content, railway: Railway) -> Iterator[Table]:
    """One for each condition and direction."""
    for condition in content["conditions"]:
        lines = lines_of(content, railway, str(condition["id"]))
        stations = railway.stations_on_line.get(condition["line"], [])
        for ascending in (True, False):
            if found := [line for line in lines if line.step.ascending == ascending]:
                yield Table(condition, direction(stations, ascending), found)


def lines_of(content: Content, railway: Railway, condition: str) -> list[Line]:
    network, positions = railway.network, positions_after(content)
    entries = {entry["relay_group"]: entry for entry in content["groups"]}
    lines: dict[object, Line] = {}
    for number, working in enumerate(content["workings"], 1):
        if working["condition"] != condition:
            continue
        step, group = network.routes[working["route"]].steps[working["index"]], working["group"]
        figures = (step.start, step.end, *(v for k, v in working.items() if k not in ("route", "index")))
        if figures not in lines:
            position = positions.get(group, Position.N_H) if group else None
            codings = network.groups[group].codings if group else None
            sent = information(position, step.speed, codings) if position and step.speed else None
            coded = codings if position in (Position.N_M, Position.N_L) else None
            entry = entries.get(group or "")
            by_hand = bool(entry and entry["by_hand"])
            # The reasons explain the calculated position, not one that was set by hand.
            reasons = entry["reasons"] if entry and not by_hand else []
            remarks = [say(each["message"]) for each in reasons if each["rule"] in EXPLAINED_UNDER_F]
            lines[figures] = Line(working, step, position, str(sent or ""), coded, by_hand, remarks)
        lines[figures].routes.append(working["route"])
        lines[figures].steps.append(step)
        lines[figures].numbers.append(number)
    return sorted(lines.values(), key=in_working_order)


def in_working_order(line: Line) -> tuple[int, int, int]:
    return ZONE_ORDER[line.working["zone"]], line.working["distance"], line.step.start
