"""What the plan form shows beside its fields, worked out from whatever has been typed so far."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from functools import cached_property
from typing import Any

from django.utils import timezone

from laplan.documents.diagrams import Exceptions, track_diagram, window_around
from laplan.errors import ServiceError
from laplan.hkt import model as rules
from laplan.hkt import running_time
from laplan.hkt.switches import la_position, nominal
from laplan.pages.plans.calendar import Calendar
from laplan.pages.plans.condition_form import CALCULATED_FROM, ConditionForm
from laplan.pages.plans.neighbours import NEIGHBOURHOOD, Neighbours
from laplan.pages.plans.wording import (
    DIAGRAM_WIDTH,
    TYPE_NAMES,
    Deadline,
    describe_route,
    pressing_deadline,
    side_name,
)
from laplan.pages.slips import Slip, field_slips, period_slips
from laplan.plans.calculation.comparison import Effort, LockOffer, Option, compare, lock_offers
from laplan.plans.calculation.new_conditions import NewCondition, transition_remarks
from laplan.plans.calculation.proposal import Order, Standing
from laplan.plans.calculation.survey import Survey, ending_before, may_wait
from laplan.plans.models import Condition
from laplan.plans.network.places import describe_place, stations_around
from laplan.plans.network.route_names import route_name
from laplan.plans.sorting import natural
from laplan.plans.texts import say
from laplan.plans.versions.workings import direction
from stations.dataset import StationRow

SIDES = ("left", "right")

UNUSUALLY_LONG = 3000
"""Metres. A longer area is allowed, but a slipped comma or digit is the likelier cause."""


class Preview:
    """Each part is worked out only when a template asks for it."""

    rates = {
        "acceleration": running_time.ACCELERATION,
        "braking": running_time.BRAKING,
        "length": running_time.TRAIN_LENGTH,
    }

    def __init__(
        self,
        form: ConditionForm,
        standing: Standing,
        kept: Sequence[NewCondition] = (),
        plan_id: int | None = None,
        *,
        ahead: bool = False,
    ) -> None:
        """`form` is bound. `kept` are the other conditions of the draft that is edited.

        A plan that is made `ahead`, as a series always is, leaves out the La that end before it starts.
        """
        form.is_valid()
        self.form, self.standing, self.kept, self.plan_id = form, standing, kept, plan_id
        self.railway, self.line, self.typed = form.railway, form.shown_line, form.cleaned_data
        self.tracks: list[str] = [each for each in form["track"].value() or () if each in form.tracks]
        self.type = self.typed.get("type", rules.LaType.A)
        self.ahead = ahead or bool(self.calendar.days)

    @property
    def line_name(self) -> str:
        return self.railway.line_names.get(self.line, "")

    @property
    def stations(self) -> list[StationRow]:
        return self.railway.stations_on_line.get(self.line, [])

    @cached_property
    def station(self) -> StationRow | None:
        return next((row for row in self.stations if row.station == self.typed.get("station")), None)

    @cached_property
    def area(self) -> tuple[int, int] | None:
        ends = [self.typed[name] for name in ("from_km", "to_km") if name in self.typed]
        return (min(ends), max(ends)) if ends else None

    @property
    def length(self) -> int:
        return self.area[1] - self.area[0] if self.area else 0

    @property
    def unusual_length(self) -> float | None:
        """In km."""
        return self.length / 1000 if self.length > UNUSUALLY_LONG else None

    @cached_property
    def place(self) -> str:
        return say(describe_place(self.railway, self.line, *self.area)) if self.area else ""

    @cached_property
    def away_from_station(self) -> bool:
        """The km do not lie at or next to the station that was chosen, so one of them is likely wrong."""
        if not (self.station and self.area) or self.area[0] <= self.station.m <= self.area[1]:
            return False
        near = min(abs(self.station.m - end) for end in self.area) <= NEIGHBOURHOOD
        return not near and self.station not in stations_around(self.railway, self.line, *self.area)

    @property
    def place_slips(self) -> list[Slip]:
        return list(field_slips(self.form, "line", "from_km", "to_km", "speed"))

    @property
    def period_slips(self) -> list[Slip]:
        return list(period_slips(self.typed.get("starts"), self.typed.get("ends"), timezone.now()))

    @property
    def exception_slips(self) -> list[Slip]:
        return list(field_slips(self.form, "lock", "omit"))

    @cached_property
    def information(self) -> int | None:
        """The La information that the typed speed becomes: the lowest, where the tracks differ."""
        if not self.chosen:
            return nominal(la_position(self.typed["speed"])) if "speed" in self.typed else None
        proposal = self.chosen.proposal
        own = proposal.order.add[: len(set(self.tracks))]
        return min(proposal.result.reaches[str(each.pk)].information for each in own)

    @property
    def is_limited_locally(self) -> bool:
        return self.information != nominal(la_position(self.typed["speed"]))

    @property
    def missing(self) -> list[str]:
        return [str(self.form[name].label) for name in CALCULATED_FROM if name in self.form.errors]

    @cached_property
    def options(self) -> list[Option]:
        if self.passing:
            with suppress(ServiceError):
                return compare(
                    self.form.sketches(), self.kept, Survey(self.standing.revision).without(self.passing)
                )
        return self._options_today

    @cached_property
    def passing(self) -> tuple[Condition, ...]:
        """The connected La whose lifting the plan will wait for."""
        effort = next(option.effort for option in self._options_today if option.type == self.type)
        if not (self.ahead and effort and self.periods):
            return ()
        order = Order(add=(Condition(starts=self.periods[0][0]),))
        return ending_before(order, effort.proposal.continuing) if may_wait(order, timezone.now()) else ()

    @cached_property
    def _options_today(self) -> list[Option]:
        if not self.form.can_be_calculated:
            return [Option(kind) for kind in rules.LaType]
        return compare(self.form.sketches(), self.kept, self.standing)

    @cached_property
    def chosen(self) -> Effort | None:
        return next(option.effort for option in self.options if option.type == self.type)

    @cached_property
    def refusal(self) -> str:
        """Why no type can be planned, where the reason is the same for all."""
        reasons = {option.refusal.message if option.refusal else "" for option in self.options}
        return reasons.pop() if len(reasons) == 1 else ""

    @property
    def cards(self) -> list[dict[str, Any]]:
        return [
            {
                "type": option.type.value,
                "name": TYPE_NAMES[option.type],
                "effort": option.effort,
                "refusal": option.refusal.message if option.refusal and not self.refusal else "",
                "losses": self._losses(option.effort) if option.effort else [],
            }
            for option in self.options
        ]

    def _losses(self, effort: Effort) -> list[tuple[str, int]]:
        lost = effort.time_lost or {}
        return [(direction(self.stations, ascending), round(lost[ascending])) for ascending in lost]

    @property
    def diagram(self) -> str:
        if self.chosen and not self.away_from_station:
            return track_diagram(
                self.railway,
                conditions=self.chosen.proposal.request.conditions,
                positions=self.chosen.positions,
                groups=self.chosen.proposal.settings,
                width=DIAGRAM_WIDTH,
                exceptions=self._exceptions,
            )
        if self.area and not self.away_from_station:
            middle, reach = sum(self.area) // 2, min(self.length // 2, 4000) + 1000
        elif station := self.station or next(iter(self.stations), None):
            middle, reach = station.m, NEIGHBOURHOOD
        else:
            middle, reach = 0, NEIGHBOURHOOD
        window = window_around(self.railway, self.line, middle, reach)
        return track_diagram(
            self.railway, window=window, width=DIAGRAM_WIDTH, tracks=self.tracks, exceptions=self._exceptions
        )

    @property
    def _exceptions(self) -> Exceptions:
        """As ticked, also when they are refused, so that a click can undo them."""
        ticked = (lock.rpartition(":") for lock in self.form["lock"].value() or ())
        locked = {points: side for points, _colon, side in ticked if side in SIDES}
        return Exceptions(locked, list(self.form["omit"].value() or ()), self._routes if self.area else None)

    @property
    def warnings(self) -> list[str]:
        remarks = self.chosen.proposal.result.warnings if self.chosen else ()
        return list(dict.fromkeys(say(remark.message) for remark in remarks))

    @property
    def findings(self) -> list[str]:
        return [say(finding.message) for finding in self.chosen.proposal.findings] if self.chosen else []

    @property
    def notes(self) -> list[str]:
        if not self.chosen:
            return []
        proposal = self.chosen.proposal
        extended = [each for added in proposal.order.add for each in transition_remarks(self.railway, added)]
        return list(dict.fromkeys(say(remark.message) for remark in extended))

    @cached_property
    def neighbours(self) -> Neighbours:
        connected = self.chosen.proposal.continuing if self.chosen else ()
        return Neighbours(self.line, self.tracks, self.area, connected, self.periods, self.plan_id)

    @property
    def periods(self) -> list[tuple[datetime, datetime | None]]:
        typed = [(self.typed["starts"], self.typed.get("ends"))] if "starts" in self.typed else []
        return [*self.calendar.periods.values()] or typed

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar.of(self.typed)

    @property
    def night_slips(self) -> list[Slip]:
        refused = [Slip(self.calendar.refusal, refused=True)] if self.calendar.refusal else []
        return [*field_slips(self.form, "last_night"), *refused]

    @property
    def offers(self) -> list[LockOffer]:
        return lock_offers(self.chosen.proposal, len(self.tracks))[:3] if self.chosen else []

    @cached_property
    def _routes(self) -> set[str]:
        """Those that the calculation uses or, if it is refused, those near the area."""
        network = self.railway.network
        if self.chosen:
            return {working.route for working in self.chosen.proposal.result.workings}
        if not self.area:
            return set()
        low, high = self.area[0] - NEIGHBOURHOOD, self.area[1] + NEIGHBOURHOOD
        return {
            step.route
            for track in self.tracks
            for interval in network.intervals_on_track[self.line, track]
            if interval.high > low and interval.low < high
            for step in network.steps_in_interval.get(interval.id, ())
        }

    @property
    def route_choices(self) -> list[tuple[str, str, str, bool]]:
        """Each route's id, name, description and tick."""
        omitted, routes = set(self.form["omit"].value() or ()), self.railway.network.routes
        return [
            (
                route,
                route_name(self.railway, route),
                describe_route(routes[route]) if route in routes else "",
                route in omitted,
            )
            for route in sorted(self._routes | omitted, key=natural)
        ]

    @cached_property
    def lock_choices(self) -> list[tuple[str, list[tuple[str, str, bool]]]]:
        """Each set of points, with the value, label and tick of each way to lock them."""
        locked = set(self.form["lock"].value() or ())
        routes = self.railway.network.routes
        names = {points for route in self._routes for points in routes[route].points}
        names |= {lock.rpartition(":")[0] for lock in locked}
        sides = {side: side_name(side) for side in SIDES}
        return [
            (name, [(f"{name}:{side}", label, f"{name}:{side}" in locked) for side, label in sides.items()])
            for name in sorted(names, key=natural)
        ]

    @property
    def deadline(self) -> Deadline | None:
        """None while the period looks mistyped, since the coordinator should not be told of that one."""
        if "starts" not in self.typed or any(slip.refused or slip.offer for slip in self.period_slips):
            return None
        return pressing_deadline(self.typed["starts"])
