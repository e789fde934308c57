"""Alerts that follow from how things stand. They are opened and closed after every write, and on schedule.

No service raises them, so none can forget to; and no status depends on them.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime

from django.utils import timezone
from django.utils.translation import gettext_noop

from laplan.assurance.assessment import Assessment
from laplan.assurance.missing import Code, Missing, listing
from laplan.plans import notices
from laplan.plans.evidence import words_for
from laplan.plans.evidence.successors import successors_among
from laplan.plans.models import Alert, AlertKind, Condition, Notification, NotificationKind, Plan, PointLock
from laplan.plans.record import ledger
from laplan.plans.stale_notices import StaleNotices
from laplan.plans.texts import Text, stored, text
from laplan.plans.turns import Task, Turn, assess_announced, turns_of

NOT_PROTECTED = gettext_noop("%(condition)s is not protected. %(finding)s")
NEEDS_FOLLOW_UP = gettext_noop("Plan %(number)s needs a follow-up plan. %(finding)s")
NOT_SECURED = gettext_noop("%(condition)s is not secured. %(finding)s")
NOT_TESTED = gettext_noop("Plan %(number)s has not tested routes %(routes)s. A follow-up plan tests them.")
LIFT_THE_OLD = gettext_noop(
    "La no. %(new)s is secured. Now lift La no. %(old)s, which it takes the place of."
)
PROMPT = "lift-old:"


@dataclass(frozen=True)
class Concern:
    """Why an alert stands. Without `words` it keeps an open alert open, but raises none."""

    kind: AlertKind
    words: Text | None
    plan: Plan | None = None
    condition: Condition | None = None
    lock: PointLock | None = None

    @property
    def key(self) -> tuple[object, ...]:
        return _key(self.kind, *(each and each.pk for each in (self.plan, self.condition, self.lock)))


SOURCES: list[Callable[[datetime], Iterable[Concern]]] = []
"""A higher layer adds its own concerns here when it is ready."""

CLOSED_BY_HAND = (AlertKind.FOUND_HIGHER, AlertKind.STRAY_REPORT, AlertKind.TRAINING, AlertKind.RECORD_GAP)
"""They tell of something that happened. Every other kind stands for as long as its cause."""


def _key(kind: str, plan: object, condition: object, lock: object) -> tuple[object, ...]:
    """An alert follows its La from plan to plan."""
    return (kind, None if condition or lock else plan, condition, lock)


def key_of(alert: Alert) -> tuple[object, ...]:
    return _key(alert.kind, alert.plan_id, alert.condition_id, alert.lock_id)


class Watch:
    """What is owed at one moment. Making one stores nothing."""

    def __init__(self, now: datetime) -> None:
        self.assessed = assess_announced(now)
        self.turns = turns_of({la.holder for la in self.assessed}, now, self.assessed, steps=False)
        standing = list(Alert.objects.open().exclude(kind__in=CLOSED_BY_HAND).select_related("plan"))
        concerns = [
            *(each for la, assessment in self.assessed.items() for each in _about_la(la, assessment)),
            *(each for turns in self.turns.values() for turn in turns for each in self._about_plan(turn)),
            *(
                Concern(AlertKind.TEST_FAILED, None, a.plan)
                for a in standing
                if a.plan and a.plan.is_under_way
            ),
            *(each for source in SOURCES for each in source(now)),
        ]
        self.keys, raised = {each.key for each in concerns}, {key_of(alert) for alert in standing}
        self.to_close = [alert for alert in standing if key_of(alert) not in self.keys]
        new = {each.key: each for each in reversed(concerns) if each.words and each.key not in raised}
        self.to_raise = list(reversed(new.values()))

        due = (turn for turns in self.turns.values() for turn in turns if turn.task == Task.SUPERSEDED)
        self.prompts = {f"{PROMPT}{turn.conditions[0].pk}": turn for turn in due}
        possible = [f"{PROMPT}{la.pk}" for la in self.assessed]
        given = Notification.objects.exclude(key="").filter(key__in=possible, outdated_at=None)
        self.prompted = set(given.order_by().values_list("key", flat=True))
        self.stale = StaleNotices(now)

    @property
    def owes_anything(self) -> bool:
        alerts = bool(self.to_close or self.to_raise)
        return alerts or self.prompted != self.prompts.keys() or self.stale.owes_anything

    def _about_plan(self, turn: Turn) -> Iterator[Concern]:
        """A La that is not protected has an alert of its own, unless its plan could be taken for the mend."""
        plan = turn.plan
        if turn.task != Task.FOLLOW_UP:
            return
        told = not plan.is_under_way and any(self.assessed[la].alarm for la in turn.conditions)
        findings = [stored(each.message) for la in turn.conditions for each in self.assessed[la].outlook]
        findings += [words_for(each) for each in turn.missing if each.code != Code.UNTESTED]
        if findings:
            words = text(NEEDS_FOLLOW_UP, number=plan.number, finding=findings[0])
            yield Concern(AlertKind.FOLLOW_UP, None if told else words, plan)
        if routes := {name for each in turn.missing if each.code == Code.UNTESTED for name in each.names}:
            words = text(NOT_TESTED, number=plan.number, routes=listing(routes))
            yield Concern(AlertKind.UNTESTED, None if told or findings else words, plan)

    def store(self) -> None:
        notices.close_alerts(self.to_close, actor=None)
        for each in self.to_raise:
            assert each.words
            notices.raise_alert(
                each.kind, each.words, actor=None, plan=each.plan, condition=each.condition, lock=each.lock
            )
        prompts = Notification.objects.exclude(key="")
        if outdated := self.prompted - self.prompts.keys():
            prompts.filter(key__in=outdated).update(outdated_at=timezone.now())
        for key in sorted(self.prompts.keys() - self.prompted):
            prompts.filter(key=key).update(outdated_at=None)
            _prompt(key, self.prompts[key], self.assessed)
        self.stale.store()


def keep_watch(now: datetime) -> None:
    """For what time passing brings. The writers' lock is taken only if there is something to store."""
    if Watch(now).owes_anything:
        with ledger.writing():
            Watch(now).store()


def _about_la(la: Condition, assessment: Assessment) -> Iterator[Concern]:
    def words(template: str, missing: Missing) -> Text:
        return text(template, condition=notices.describe(la), finding=words_for(missing))

    plan, lacks = la.holder, {each.code: each for each in reversed(assessment.missing)}
    dangers = [each for each in assessment.missing if each.dangerous and each.code != Code.READING_TOO_HIGH]
    being_mended = la.accepted_at and plan.is_under_way and assessment.missing
    failed_its_test = not la.accepted_at and Code.READING_TOO_HIGH in lacks  # That has its own alert.
    if dangers and assessment.alarm and not failed_its_test:
        yield Concern(AlertKind.UNPROTECTED, words(NOT_PROTECTED, dangers[0]), plan, la)
    elif being_mended or not (assessment.protected or assessment.lapsed):
        yield Concern(AlertKind.UNPROTECTED, None, plan, la)
    if (missing := lacks.get(Code.READING_TOO_HIGH)) and la.in_force_at:
        yield Concern(AlertKind.TEST_FAILED, words(NOT_SECURED, missing), plan)
    if (missing := lacks.get(Code.NOT_CALCULABLE)) and la.in_force_at:
        yield Concern(
            AlertKind.FOLLOW_UP, None if assessment.alarm else words(NOT_SECURED, missing), plan, la
        )
    if missing := lacks.get(Code.NOT_SIGHTED):
        yield Concern(AlertKind.RESTORED, words(NOT_SECURED, missing), plan)


def _prompt(key: str, turn: Turn, assessed: Mapping[Condition, Assessment]) -> None:
    """A changed La is established first; then the old one is to be lifted."""
    (old,) = turn.conditions
    new = successors_among(assessed)[old.pk][-1]
    words = text(LIFT_THE_OLD, new=new.pk, old=str(old.pk))
    notices.notify([new.holder.created_by], NotificationKind.WAITING, words, plan=new.holder, key=key)
