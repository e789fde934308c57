"""What publishing a draft would do: all that its approver is shown, and signs for."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop, pgettext_lazy

from laplan.assurance.assessment import Assessment, Status
from laplan.assurance.missing import Mend
from laplan.errors import Conflict, ServiceError
from laplan.hkt.model import Network
from laplan.plans.calculation.proposal import Order, propose
from laplan.plans.calculation.survey import Survey, ending_before
from laplan.plans.evidence import assessments, words_for
from laplan.plans.models import Condition, Plan
from laplan.plans.models.plans import OPEN_STATES
from laplan.plans.network.current import railway_of
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.record import ledger
from laplan.plans.sorting import natural
from laplan.plans.texts import Text, say, stored, text
from laplan.plans.versions.compose import compose
from laplan.plans.versions.content import Content, substance
from laplan.plans.versions.differences import positions_after
from laplan.register.blind_spots import ToCompare, to_compare
from laplan.register.checking import checked
from laplan.register.models import Draft
from stations import revisions
from stations.diff import TableDifference, difference

GROUPS_NAMED = 20


class Outcome(models.TextChoices):
    """The worst first."""

    UNPROTECTED = "unprotected", pgettext_lazy("effect", "No longer protected")
    STILL_UNPROTECTED = "still_unprotected", pgettext_lazy("effect", "Still not protected")
    FOLLOW_UP = "follow_up", pgettext_lazy("effect", "Needs a follow-up plan")
    REFUSED = "refused", pgettext_lazy("effect", "Can no longer be calculated")
    OLD_DATA = "old_data", pgettext_lazy("effect", "Goes on with the old data")
    STALE = "stale", pgettext_lazy("effect", "Must be recalculated")
    PROTECTED = "protected", pgettext_lazy("effect", "Passes the check")
    LIFTING = "lifting", pgettext_lazy("effect", "Being lifted")
    UNCHANGED = "unchanged", pgettext_lazy("effect", "Unchanged")


HARMLESS = (Outcome.PROTECTED, Outcome.LIFTING, Outcome.UNCHANGED)


@dataclass(frozen=True)
class Effect:
    subject: Condition | Plan
    outcome: Outcome
    why: Text | None = None
    refusal: str = ""

    @property
    def detail(self) -> str:
        return say(self.why) if self.why else self.refusal


class Review:
    """The draft against the current revision and the plans, as they stand when each part is first read."""

    def __init__(self, draft: Draft) -> None:
        self.draft, self.revision, self.current = draft, draft.revision, revisions.current()
        self.railway = railway_of(self.revision)
        self.old_railway = railway_of(self.current) if self.current else None

    @property
    def outdated(self) -> bool:
        """Another revision has been published since the draft was begun, and the draft would undo it."""
        return self.revision.based_on != self.current

    @property
    def may_be_training(self) -> bool:
        return not (self.current and self.current.operational)

    @cached_property
    def difference(self) -> dict[str, TableDifference]:
        return difference(self.old_railway.dataset if self.old_railway else None, self.railway.dataset)

    @cached_property
    def to_compare(self) -> list[ToCompare]:
        """What only a person can check, against the drawings."""
        return to_compare(self.railway.dataset, self.difference)

    @property
    def errors(self) -> list[dict[str, Any]]:
        """In the stored rows, as a whole. Those of unfinished changes are the draft's."""
        return checked(self.railway).errors

    @cached_property
    def warnings(self) -> list[dict[str, Any]]:
        """Those of the import name the file's own rows, so they stand for their kind."""
        told = {entry["code"] for entry in self.draft.warnings}
        return self.draft.warnings + [
            each for each in checked(self.railway).warnings if each["code"] not in told
        ]

    @cached_property
    def live_plans(self) -> list[Plan]:
        return list(Plan.objects.live().order_by("pk"))

    @cached_property
    def training_plans(self) -> list[Plan]:
        """Live plans on training data, when this would be the first revision for operation."""
        return self.live_plans if self.may_be_training else []

    @cached_property
    def obstacles(self) -> list[ServiceError]:
        """What nobody can sign away."""
        found: list[ServiceError] = []
        if self.draft.unfinished:
            message = _("The draft has unfinished changes. Mend their errors, or drop them.")
            found.append(Conflict("unfinished", message))
        if self.errors:
            message = _("The network does not pass the checks. Mend its errors in the draft.")
            found.append(Conflict("network_refused", message))
        groups = self.railway.relay_groups.keys()
        switched = recorded_positions().keys()
        if dropped := switched - groups:
            message = _(
                "The draft drops relay groups that are switched: %(groups)s. "
                "Keep them in it, or first return them to N-H with a lifting plan."
            )
            found.append(Conflict("drops_switched_group", message % {"groups": _named(dropped)}))
        for plan in (each for each in self.live_plans if each.is_under_way):
            if dropped := _groups_on(plan) - groups - switched:
                message = _(
                    "The draft drops relay groups on plan %(number)s, which is under way: %(groups)s. "
                    "Keep them in it, or wait until the plan is finished."
                )
                values = {"number": plan.number, "groups": _named(dropped)}
                found.append(Conflict("drops_group_in_use", message % values))
        return found

    @cached_property
    def conditions(self) -> list[Effect]:
        """How each La in force would stand."""
        return _worst_first([self._on_condition(la, then) for la, then in self._assessed.items()])

    @cached_property
    def _assessed(self) -> dict[Condition, Assessment]:
        in_force = list(Condition.objects.in_force())
        found = assessments(in_force, timezone.now(), revision=self.revision)
        return {la: found[la.pk] for la in in_force}

    @cached_property
    def _assessed_today(self) -> dict[int, Assessment]:
        return assessments(self._assessed, timezone.now())

    @cached_property
    def plans(self) -> list[Effect]:
        survey = Survey(self.revision)
        plans = Plan.objects.filter(state__in=OPEN_STATES).select_related("latest").order_by("pk")
        return _worst_first(
            [self._under_way(plan) if plan.begun_at else _not_begun(plan, survey) for plan in plans]
        )

    @cached_property
    def digest(self) -> str:
        """Plans that the draft leaves alone may come and go while it is being read."""
        harm = [
            (str(effect.subject), effect.outcome, effect.why)
            for effect in self.conditions + self.plans
            if effect.outcome not in HARMLESS
        ]
        return ledger.digest_of(
            [
                str(self.revision.uid),
                self.draft.data_digest,
                self.current.number if self.current else None,
                harm,
                [plan.number for plan in self.training_plans],
            ]
        )

    def _on_condition(self, condition: Condition, then: Assessment) -> Effect:
        if then.status == Status.LIFTING:
            return Effect(condition, Outcome.LIFTING)
        today = self._assessed_today[condition.pk]
        if danger := _danger(then):
            return Effect(
                condition, Outcome.STILL_UNPROTECTED if _danger(today) else Outcome.UNPROTECTED, danger
            )
        for missing in (each for each in then.missing if each not in today.missing):
            if missing.mend in (Mend.CHANGE, Mend.FOLLOW_UP):
                outcome = Outcome.REFUSED if missing.mend == Mend.CHANGE else Outcome.FOLLOW_UP
                return Effect(condition, outcome, words_for(missing))
        return Effect(condition, Outcome.PROTECTED)

    def _under_way(self, plan: Plan) -> Effect:
        """It cannot be recalculated, and its lists still say where its groups were and what they fed."""
        if findings := [
            f for la, then in self._assessed.items() if la.holder_id == plan.pk for f in then.outlook
        ]:
            return Effect(plan, Outcome.FOLLOW_UP, stored(findings[0].message))
        old, new = railway_of(plan.version.revision), self.railway
        changed = {
            group
            for group in _groups_on(plan)
            if old.relay_groups.get(group) != new.relay_groups.get(group)
            or _steps(old.network, group) != _steps(new.network, group)
        }
        if not changed:
            return Effect(plan, Outcome.UNCHANGED)
        words = gettext_noop("The place, codings or routes of %(groups)s are not as the plan shows them.")
        return Effect(plan, Outcome.OLD_DATA, text(words, groups=_named(changed)))


def _groups_on(plan: Plan) -> set[str]:
    return {entry["relay_group"] for entry in plan.content["groups"]}


def _steps(network: Network, group: str) -> set[object]:
    intervals = network.intervals_of_group.get(group, ())
    return {step for each in intervals for step in network.steps_in_interval.get(each.id, ())}


def _danger(assessment: Assessment) -> Text | None:
    """What would remain once its plan is carried out, whether or not the La has started."""
    if assessment.outlook:
        return stored(assessment.outlook[0].message)
    dangers = (each for each in assessment.missing if each.dangerous and each.mend != Mend.CARRY_OUT)
    return next((stored(each.cause or each.message) for each in dangers), None)


def _not_begun(plan: Plan, survey: Survey) -> Effect:
    """One that waits for a lifting is compared as things will stand after that."""
    order, named = Order.of(plan), {entry["id"] for entry in plan.content["conditions"]}
    try:
        passing = ending_before(order, (la for la in survey.ground(order).continuing if la.pk not in named))
        proposal = propose(order, ground=survey.ground_without(order, passing))
        content = compose(proposal, number=plan.number, version=plan.version.number)
    except ServiceError as error:
        return Effect(plan, Outcome.REFUSED, refusal=error.message)
    # Whether the draft will be for operation is not known yet.
    content["revision"] = plan.content["revision"]
    content["replaces"] = plan.content["replaces"]  # No revision changes that.
    if substance(content) == substance(plan.content):
        return Effect(plan, Outcome.UNCHANGED)
    return Effect(plan, Outcome.STALE, _new_positions(plan.content, content))


def _new_positions(old: Content, new: Content) -> Text:
    before, after = positions_after(old), positions_after(new)
    if changed := {group for group in before.keys() | after.keys() if before.get(group) != after.get(group)}:
        return text(gettext_noop("These groups get other positions: %(groups)s."), groups=_named(changed))
    return text(gettext_noop("The positions stay, but the calculation or the lists change."))


def _worst_first(effects: list[Effect]) -> list[Effect]:
    return sorted(effects, key=lambda effect: (list(Outcome).index(effect.outcome), effect.subject.pk))


def _named(groups: set[str]) -> str:
    names = sorted(groups, key=natural)
    rest = len(names) - GROUPS_NAMED
    return ", ".join(names[:GROUPS_NAMED]) + (f" (+{rest})" if rest > 0 else "")
