"""The facts about some La, read in the same few queries however many they are."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any, NamedTuple
from uuid import UUID

from django.conf import settings
from django.db.models import Max, prefetch_related_objects
from django.utils.translation import gettext_noop

from laplan.assurance.assessment import Assessment, Status, assess
from laplan.assurance.facts import Acceptance, Basis, Facts, PlanFacts, Site, Stage
from laplan.assurance.missing import Missing
from laplan.assurance.needs import Needs, Spot, needs_of
from laplan.hkt import model as rules
from laplan.hkt.model import Position
from laplan.hkt.switches import lowest
from laplan.plans.evidence.site import site_of
from laplan.plans.models import (
    Condition,
    ConditionState,
    Event,
    Part,
    Plan,
    PlanCondition,
    PlanGroup,
    PlanType,
    PlanVersion,
    State,
)
from laplan.plans.network.current import current_revision, railway_by_uid
from laplan.plans.texts import Text, stored, text
from laplan.plans.workflow import Action, Consequence
from stations.models import Revision

ON_EVIDENCE = "on_evidence"
"""In the event of an acceptance that stands for nothing else. Those of Laplan 0.1 lack it."""

PROGRESS = (
    Action.SIGN,
    Action.VALIDATE,
    Action.CONFIRM_LOCKS,
    Action.FOUND,
    "position",
    Action.SIGN_SWITCHING,
)
STAGES: dict[str, Stage] = {State.SWITCHING: Stage.SWITCHING, State.AWAITING_TEST: Stage.TESTING}
VALIDATED_BY = {"B": (PlanType.B, PlanType.C), "C": (PlanType.C,)}


def assessments(
    conditions: Iterable[Condition],
    now: datetime,
    *,
    revision: Revision | None = None,
    past: bool = False,
    excused: Plan | None = None,
) -> dict[int, Assessment]:
    """How each La stands, by id.

    With `past`, nothing recorded after `now` counts, and the rows and the revision must be as they were then.
    What the `excused` plan has ordered casts no doubt on any test.
    """
    conditions = list(conditions)
    live = [each for each in conditions if each.state in (ConditionState.PLANNED, ConditionState.IN_FORCE)]
    patience = timedelta(minutes=settings.ALARM_AFTER_MINUTES)
    found = {
        pk: assess(replace(facts, excused=excused.pk) if excused else facts, now, patience)
        for pk, facts in facts_about(live, revision=revision, until=now if past else None).items()
    }
    return {each.pk: found.get(each.pk) or Assessment(Status(each.state)) for each in conditions}


def words_for(missing: Missing) -> Text:
    if missing.cause is None:
        return stored(missing.message)
    return text(gettext_noop("%(lack)s %(cause)s"), lack=stored(missing.message), cause=stored(missing.cause))


def facts_about(
    conditions: Sequence[Condition], *, revision: Revision | None = None, until: datetime | None = None
) -> dict[int, Facts]:
    """For La that are planned or in force."""
    if not conditions:
        return {}
    prefetch_related_objects(conditions, "holder")
    uid = (revision or current_revision()).uid
    record = _PlanRecord(conditions, until)
    needs = {each.pk: _needs_on(uid, each.for_rules()) for each in conditions}
    plans = {each.pk: record.plans_of(each) for each in conditions}
    known = [*needs.values(), *(plan.needs for own in plans.values() for plan in own)]
    site = site_of(railway_by_uid(uid).network, set().union(*(each.reach for each in known)), until)
    return {
        each.pk: Facts(
            condition=each.for_rules(),
            starts=each.starts,
            ends=each.ends,
            needs=needs[each.pk],
            site=site,
            stage=_stage(each),
            progress_at=record.progress.get(each.holder_id, each.holder.created_at),
            plans=plans[each.pk],
            sheet=record.sheet_of(each),
            to_switch=record.to_switch(each.holder, site),
            liftings=record.liftings_of(each),
        )
        for each in conditions
    }


def _stage(condition: Condition) -> Stage:
    if condition.state == ConditionState.PLANNED:
        return Stage.SIGNED if condition.signed_at else Stage.DRAFT
    return STAGES.get(condition.holder.state, Stage.ACCEPTED)


@lru_cache(maxsize=1024)
def _needs_on(revision: UUID, condition: rules.Condition) -> Needs:
    return needs_of(railway_by_uid(revision).network, condition)


@lru_cache(maxsize=256)
def _sheet(version: int, _digest: str) -> frozenset[Spot]:
    routes = PlanVersion.objects.values_list("content__routes", flat=True).get(pk=version)
    steps = ((route["route"], step) for route in routes for step in route["steps"])
    return frozenset(Spot(route, step["interval"], step["relay_group"]) for route, step in steps)


class _Part(NamedTuple):
    """A La's part in a plan, with that plan and its latest version."""

    la: int
    part: str
    pk: int
    type: str
    latest: int
    digest: str
    uid: UUID


PART_COLUMNS = (
    "condition",
    "part",
    "plan",
    "plan__type",
    "plan__latest",
    "plan__latest__digest",
    "plan__latest__revision__uid",
)


class _PlanRecord:
    """The plans that these La stand on, or have stood on."""

    def __init__(self, conditions: Sequence[Condition], until: datetime | None) -> None:
        self.until = until
        self.parts: dict[int, list[_Part]] = defaultdict(list)
        parts = PlanCondition.objects.filter(condition__in=conditions)
        for part in map(_Part._make, parts.values_list(*PART_COLUMNS)):
            self.parts[part.la].append(part)
        ids = {row.pk for rows in self.parts.values() for row in rows}

        events = Event.objects.until(until)
        steps = events.filter(
            plan__in=ids, action__in=(Consequence.BEGIN, Consequence.PAPER_PLAN, Action.ACCEPT)
        )
        self.begun: dict[int | None, int] = {}
        self.acceptances: dict[int | None, Acceptance] = {}
        rows = steps.order_by().values_list("number", "plan", "action", "after")
        for number, plan, action, after in sorted(rows):
            self.begun.setdefault(plan, number)
            if action != Consequence.BEGIN:
                basis = Basis.EVIDENCE if ON_EVIDENCE in after else Basis.RELEASED
                self.acceptances[plan] = Acceptance(number, basis if action == Action.ACCEPT else Basis.PAPER)

        self.progress: dict[int | None, datetime] = {}
        if busy := {each.holder_id for each in conditions if until or each.holder.state != State.ACCEPTED}:
            worked = events.filter(plan__in=busy, action__in=PROGRESS).order_by()
            self.progress.update(worked.values_list("plan").annotate(Max("at")))

        self.rows: dict[int, list[Any]] = defaultdict(list)
        columns = ("plan", "relay_group", "planned", "target", "switched_at")
        for row in PlanGroup.objects.filter(plan__in=ids).order_by().values_list(*columns, named=True):
            self.rows[row.plan].append(row)

    def _parts_of(self, condition: Condition) -> list[_Part]:
        """In the order in which the plans began. A plan that has not begun counts for its new La alone."""
        if condition.state == ConditionState.PLANNED:
            return [row for row in self.parts[condition.pk] if row.pk == condition.holder_id]
        begun = [
            row for row in self.parts[condition.pk] if row.pk in self.begun or row.pk == condition.holder_id
        ]
        return sorted(begun, key=lambda row: (row.pk == condition.holder_id, self.begun.get(row.pk, 0)))

    def plans_of(self, condition: Condition) -> list[PlanFacts]:
        approved = condition.holder.state not in (State.DRAFT, State.AWAITING_VALIDATION)
        plans = []
        for row in (row for row in self._parts_of(condition) if row.part != Part.LIFTED):
            acceptance = self.acceptances.get(row.pk)
            on_paper = acceptance is not None and acceptance.basis == Basis.PAPER
            plans.append(
                PlanFacts(
                    needs=_needs_on(row.uid, condition.for_rules()),
                    positions={g.relay_group: Position(g.target or g.planned) for g in self.rows[row.pk]},
                    validated=approved and not on_paper and row.type in VALIDATED_BY.get(condition.type, ()),
                    acceptance=acceptance,
                )
            )
        return plans

    def liftings_of(self, condition: Condition) -> frozenset[int]:
        lifting = frozenset(row.pk for row in self._parts_of(condition) if row.part == Part.LIFTED)
        return lifting if condition.holder_id in lifting else frozenset()

    def sheet_of(self, condition: Condition) -> frozenset[Spot]:
        holding = self._parts_of(condition)[-1:]
        return frozenset().union(*(_sheet(row.latest, row.digest) for row in holding))

    def to_switch(self, plan: Plan, site: Site) -> dict[str, Position]:
        """Establishing raises nothing, so a group that is still to be found stays as low as it stands."""
        left = {}
        for row in self.rows[plan.pk] if plan.state == State.SWITCHING else ():
            if row.switched_at is None or (self.until and row.switched_at > self.until):
                after = Position(row.target or row.planned)
                settled = row.target or plan.is_lifting
                stands = lowest(site.position(row.relay_group), site.due.get(row.relay_group, Position.N_H))
                left[row.relay_group] = after if settled else lowest(stands, after)
        return left
