"""The stored form of a plan's version: what is shown, signed, printed and attached to the PDF.

It copies all that it names, so that it reads the same whatever becomes of the register. Places are
whole metres, times are ISO 8601 in UTC, and falls are decimal strings.
"""

from typing import NotRequired, TypedDict

from laplan.hkt.model import Condition, LaType, Position, Purpose, Request
from laplan.plans.texts import Text

FORMAT = 1

CAUTION_WARNINGS = ("direction_omitted", "before_end", "period_past", "way_without_route", "register_fault")
CAUTION_NOTES = (
    "without_bn1_171",
    "without_gradients",
    "below_30",
    "shared_train",
    "ends_old",
    "old_needs_lifting",
)
"""The codes of what `cautions` adds to the calculator's warnings and notes."""


class RevisionEntry(TypedDict):
    number: int
    operational: bool
    braking_source: str


class StationEntry(TypedDict):
    station: str
    name: str
    m: int


class ConditionEntry(TypedDict):
    id: int
    part: str
    type: str
    line: str
    line_name: str
    track: str
    from_m: int
    to_m: int
    speed: int
    information: int | None
    """The La information: 30, 50 or 70. None for a condition that is lifted."""
    target: int | None
    ascending: list[bool]
    """The directions in which remaining routes run through the area: True is towards higher km."""
    starts: str
    ends: str | None
    cause: str
    locked_points: dict[str, str]
    omitted_routes: list[str]
    omitted_by: str
    place: Text
    stations: list[StationEntry]
    supersedes: int | None
    ends_old: NotRequired[bool]
    """Its acceptance is to end the La that it supersedes."""
    held: NotRequired[bool]
    """It could not be calculated, and its groups are held down instead."""


class ReasonEntry(TypedDict):
    rule: str
    paragraph: str
    message: Text
    condition: str | None
    route: str | None
    interval: str | None
    distance: int | None
    fall: str | None
    ceiling: int | None


class GroupEntry(TypedDict):
    relay_group: str
    kind: str
    relay_house: str
    relay_house_name: str
    station: str
    field: str
    shelf: str
    intervals: list[str]
    isolations: list[str]
    codings: list[int] | None
    speed: int | None
    """The highest normal information on any of its steps."""
    before: str
    calculated: str
    after: str
    by_hand: str
    """The planner's reason, where `after` was set by hand."""
    method: str
    untested: bool
    """Taken over from a half-done plan."""
    reasons: list[ReasonEntry]


class StepEntry(TypedDict):
    interval: str
    isolation: str
    relay_group: str
    from_m: int
    to_m: int
    speed: int


class RouteEntry(TypedDict):
    """A route to test, with its steps through the plan's groups in the order of travel."""

    route: str
    from_signal: str
    to_signal: str
    line: str
    track: str
    ascending: bool
    steps: list[StepEntry]


class WorkingEntry(TypedDict):
    """`hkt.results.Working`, with the isolation number."""

    condition: str
    route: str
    index: int
    interval: str
    isolation: str
    group: str | None
    zone: str
    paragraph: str
    normal: int | None
    distance: int
    ceiling: int
    fall: str | None
    table_fall: str | None
    braking: int | None
    next_speed: int | None
    next_braking: int | None


class RemarkEntry(TypedDict):
    code: str
    condition: str | None
    message: Text


class Content(TypedDict):
    format: int
    number: str
    version: int
    purpose: str
    type: str
    revision: RevisionEntry
    conditions: list[ConditionEntry]
    replaces: list[str]
    stations: list[str]
    current: dict[str, str]
    """The groups within reach that did not stand in N-H."""
    keep: dict[str, str]
    groups: list[GroupEntry]
    """In the order of work: those to be raised last, and otherwise by relay house, field and shelf."""
    routes: list[RouteEntry]
    routes_left_out: list[str]
    """Routes through the plan's groups that are omitted or locked out, and so not tested."""
    old_copies: list[str]
    """Relay houses where a replaced plan's copy is to be taken down (§14)."""
    workings: list[WorkingEntry]
    warnings: list[RemarkEntry]
    notes: list[RemarkEntry]
    """Why an area was extended across a system boundary."""
    findings: list[RemarkEntry]
    """Of the independent check. A plan with any cannot be signed."""
    not_before: NotRequired[str]
    """A lifting raises no group until then."""
    paper: NotRequired[str]
    """The paper plan's number, where a La in force was entered from one. Nothing was tested here."""


def condition_of(entry: ConditionEntry) -> Condition:
    return Condition(
        id=str(entry["id"]),
        type=LaType(entry["type"]),
        line=entry["line"],
        track=entry["track"],
        from_m=entry["from_m"],
        to_m=entry["to_m"],
        speed=entry["speed"],
        locked_points=entry["locked_points"],
        omitted_routes=frozenset(entry["omitted_routes"]),
    )


def request_of(content: Content) -> Request:
    """The request that was calculated, for drawing the version again on its own revision."""
    return Request(
        conditions=tuple(
            condition_of(e) for e in content["conditions"] if e["part"] != "lifted" and not e.get("held")
        ),
        purpose=Purpose(content["purpose"]),
        current={group: Position(position) for group, position in content["current"].items()},
        keep={group: Position(position) for group, position in content["keep"].items()},
    )


def calculated(remarks: list[RemarkEntry]) -> list[RemarkEntry]:
    return [each for each in remarks if each["code"] not in CAUTION_WARNINGS + CAUTION_NOTES]


def warns_of(content: Content, code: str) -> bool:
    return any(each["code"] == code for each in content["warnings"])


def substance(content: Content) -> object:
    """What must be the same when the calculation is repeated, or the plan is stale.

    The positions before are left out: a half-done plan that goes on being switched must not
    hold up the urgent one that is about to take it over.
    """
    return (
        content["type"],
        content["revision"]["operational"],
        [(entry["id"], entry["part"]) for entry in content["conditions"]],
        content["replaces"],
        {
            g["relay_group"]: (
                g["after"],
                g["relay_house"],
                g["field"],
                g["shelf"],
                g["codings"],
                g["method"],
            )
            for g in content["groups"]
        },
        content["routes"],
        content["workings"],
        calculated(content["warnings"]),
        calculated(content["notes"]),
        content["findings"],
    )
