"""A series as its signers read it: each night, and how it differs from the one that they are shown."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from laplan.hkt.km import format_km
from laplan.hkt.model import Position
from laplan.plans.freshness import Freshness, freshness_of
from laplan.plans.models import Condition, Part, Plan, PlanCondition, Series, State
from laplan.plans.models.conditions import la_name
from laplan.plans.series.periods import clock_change
from laplan.plans.texts import say, text
from laplan.plans.versions.attachments import AttachmentEntry, attachments_of
from laplan.plans.versions.cautions import as_told
from laplan.plans.versions.content import Content, RemarkEntry
from laplan.plans.versions.differences import positions_after
from laplan.plans.versions.statements import remarks_said

NOTHING = "–"


@dataclass(frozen=True, eq=False)
class Night:
    plan: Plan
    conditions: list[Condition]
    """Those that the plan adds, with their periods as they are."""
    now: datetime

    @property
    def starts(self) -> datetime:
        return min(la.starts for la in self.conditions)

    @property
    def ends(self) -> datetime | None:
        ends = [la.ends for la in self.conditions if la.ends]
        return max(ends) if len(ends) == len(self.conditions) else None

    @cached_property
    def told(self) -> Content:
        return as_told(self.plan, self.now)

    @cached_property
    def attachments(self) -> list[AttachmentEntry]:
        return attachments_of(self.plan)

    @property
    def clock_note(self) -> str:
        change = clock_change(self.starts, self.ends)
        if change > timedelta():
            return _("The clocks go back, so this night is an hour longer.")
        return _("The clocks go forward, so this night is an hour shorter.") if change else ""

    @cached_property
    def facts(self) -> dict[str, str]:
        """All that a signer would mind, by its label. Only the date and the numbers are left out."""
        content, day = self.plan.content, timezone.localdate(self.starts)
        continuing = (la_name(la["id"]) for la in content["conditions"] if la["part"] == Part.CONTINUING)
        files = (f"{each['name']} ({each['sha256'][:12]})" for each in self.attachments)
        of_each = {
            _("La condition"): map(_place, self.conditions),
            _("Period"): (
                f"{_clock(la.starts, day.toordinal())} – {_clock(la.ends, day.toordinal())}"
                for la in self.conditions
            ),
            _("Cause"): (la.cause for la in self.conditions),
            _("Locked points"): (_locks(la) for la in self.conditions),
            _("Omitted routes"): (", ".join(la.omitted_routes) for la in self.conditions),
            _("Omission decided by"): (la.omitted_by for la in self.conditions),
            _("Connected La"): continuing,
            _("Attachments"): files,
            _("By hand"): (f"{g['relay_group']} ({g['by_hand']})" for g in content["groups"] if g["by_hand"]),
        }
        return {
            **{
                label: "; ".join(each or NOTHING for each in values) or NOTHING
                for label, values in of_each.items()
            },
            _("Revision"): str(content["revision"]["number"]),
        }

    @cached_property
    def positions(self) -> dict[str, Position]:
        return {
            group: each for group, each in positions_after(self.plan.content).items() if each != Position.N_H
        }

    def differences(self, other: "Night", hidden: Collection[str] = ()) -> list[str]:
        """`hidden` are the groups whose positions the reader must not be told."""
        words = _("%(what)s: “%(here)s” instead of “%(there)s”.")
        return [
            *(
                words % {"what": what, "here": here, "there": there}
                for what, here, there in self._pairs(other, hidden)
                if here != there
            ),
            *remarks_said(self._remarks_not_in(other)),
        ]

    def _pairs(self, other: "Night", hidden: Collection[str]) -> Iterator[tuple[str, str, str]]:
        yield from ((label, value, other.facts[label]) for label, value in self.facts.items())
        for group in sorted((self.positions.keys() | other.positions.keys()).difference(hidden)):
            yield group, self.positions.get(group, Position.N_H), other.positions.get(group, Position.N_H)

    def _remarks_not_in(self, other: "Night") -> list[RemarkEntry]:
        """A remark names its own night's La, so remarks are compared by their kind and wording."""
        known = {(each["code"], each["message"]["text"]) for each in _remarks(other.told)}
        return [each for each in _remarks(self.told) if (each["code"], each["message"]["text"]) not in known]


def nights_of(series: Series) -> list[Night]:
    """The earliest first."""
    plans = list(series.plans.select_related("latest"))
    added: dict[int, dict[int, Condition]] = defaultdict(dict)
    for part in PlanCondition.objects.filter(plan__in=plans, part=Part.ADDED).select_related("condition"):
        added[part.plan_id][part.condition_id] = part.condition
    now = timezone.now()
    nights = (
        Night(plan, [plan.as_drafted(added[plan.pk][pk]) for pk in plan.order["add"]], now) for plan in plans
    )
    return sorted(nights, key=lambda night: (night.starts, night.plan.pk))


def freshness_of_nights(nights: list[Night]) -> dict[int, Freshness]:
    """By plan id. A night that is begun or cancelled is neither stale nor waiting."""
    found = freshness_of([night.plan for night in nights], timezone.now())
    return {night.plan.pk: found.get(night.plan.pk, Freshness()) for night in nights}


def usual_night(nights: list[Night]) -> Night:
    """The first of those that most others are like, and one that is still ahead if there is any."""
    standing = [each for each in nights if each.plan.state != State.CANCELLED] or nights
    alike = Counter(map(_likeness, standing))
    return max(standing, key=lambda each: (alike[_likeness(each)], not each.ends or each.ends > each.now))


def _likeness(night: Night) -> tuple[object, ...]:
    return *night.facts.values(), *sorted(night.positions.items())


def _remarks(told: Content) -> list[RemarkEntry]:
    return told["warnings"] + told["notes"]


def _place(la: Condition) -> str:
    words = gettext_noop(
        "Type %(type)s, %(speed)s km/h, line %(line)s, track %(track)s, km %(from_km)s–%(to_km)s"
    )
    values = {name: getattr(la, name) for name in ("type", "speed", "line", "track")}
    return say(text(words, from_km=format_km(la.from_m), to_km=format_km(la.to_m), **values))


def _locks(la: Condition) -> str:
    sides = {"left": _("left"), "right": _("right")}
    return ", ".join(f"{points} {sides[side]}" for points, side in sorted(la.locked_points.items()))


def _clock(moment: datetime | None, first_day: int) -> str:
    """With the number of days after the night's own."""
    if moment is None:
        return _("until further notice")
    local = timezone.localtime(moment)
    days = local.toordinal() - first_day
    return date_format(local, "TIME_FORMAT") + (f" (+{days})" if days else "")
