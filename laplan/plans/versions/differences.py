"""What differs between two versions of a plan, or between a plan and one that it replaces."""

from dataclasses import dataclass

from laplan.hkt.model import Position
from laplan.plans.versions.content import ConditionEntry, Content, RemarkEntry


@dataclass(frozen=True)
class GroupChange:
    relay_group: str
    old: str
    new: str


@dataclass(frozen=True)
class Differences:
    type: tuple[str, str] | None
    revision: tuple[int, int] | None
    conditions_gone: list[ConditionEntry]
    conditions_new: list[ConditionEntry]
    groups: list[GroupChange]
    warnings_gone: list[RemarkEntry]
    warnings_new: list[RemarkEntry]

    def __bool__(self) -> bool:
        return any(vars(self).values())


def differences(old: Content, new: Content) -> Differences:
    """Conditions are compared by what they say, since a correction keeps the id."""
    before, after = positions_after(old), positions_after(new)
    revisions = old["revision"]["number"], new["revision"]["number"]
    changes = (
        GroupChange(group, before.get(group, Position.N_H), after.get(group, Position.N_H))
        for group in sorted(before.keys() | after.keys())
    )
    return Differences(
        type=(old["type"], new["type"]) if old["type"] != new["type"] else None,
        revision=revisions if revisions[0] != revisions[1] else None,
        conditions_gone=_conditions_only_in(old, new),
        conditions_new=_conditions_only_in(new, old),
        groups=[change for change in changes if change.old != change.new],
        warnings_gone=_warnings_only_in(old, new),
        warnings_new=_warnings_only_in(new, old),
    )


def positions_after(content: Content) -> dict[str, Position]:
    """How the version leaves each group within its reach. One that is not named stands in N-H."""
    planned = {group["relay_group"]: group["after"] for group in content["groups"]}
    return {group: Position(position) for group, position in (content["current"] | planned).items()}


def _conditions_only_in(one: Content, other: Content) -> list[ConditionEntry]:
    def said(entry: ConditionEntry) -> dict[str, object]:
        return {key: value for key, value in entry.items() if key not in ("id", "part")}

    others = [said(entry) for entry in other["conditions"] if entry["part"] != "lifted"]
    return [entry for entry in one["conditions"] if entry["part"] != "lifted" and said(entry) not in others]


def _warnings_only_in(one: Content, other: Content) -> list[RemarkEntry]:
    others = [remark["message"] for remark in other["warnings"]]
    return [remark for remark in one["warnings"] if remark["message"] not in others]
