"""Tightening takes one plan: the new La's acceptance ends the old one. No group is raised for that."""

from collections.abc import Iterable
from datetime import datetime

from laplan.accounts.models import Role, User
from laplan.assurance.listing import La
from laplan.assurance.missing import listing
from laplan.assurance.succession import NOT_WHOLLY, why_old_stays
from laplan.plans import notices
from laplan.plans.calculation.proposal import groups_with_open_cause
from laplan.plans.evidence import facts_about
from laplan.plans.freshness import OPEN_CAUSE
from laplan.plans.models import Condition, ConditionState, NotificationKind, Plan
from laplan.plans.record import ledger
from laplan.plans.record.event_names import OLD_ENDED, OLD_STAYS
from laplan.plans.texts import Text, stored, text
from laplan.plans.versions.succession import ENDED, STAYS


def end_predecessors(plan: Plan, accepted: Iterable[Condition], actor: User, now: datetime) -> None:
    """For the La that the plan is the first to accept. The plan keeps the old one's claims."""
    for new in (each for each in accepted if each.ends_old):
        old = Condition.objects.in_force().filter(successors=new).first()
        if old is None:
            continue
        if why := _hindrance(plan, new, old, now):
            action, words = OLD_STAYS, text(STAYS, old=old.pk, why=why)
        else:
            action, words = OLD_ENDED, text(ENDED, old=old.pk, new=new.pk)
            Condition.objects.filter(pk=old.pk).update(state=ConditionState.LIFTED, lifted_at=now)
        told = {"successor": new.pk, "text": words}
        ledger.record(actor=actor, action=action, plan=plan, subject=str(old.pk), after=told)
        recipients = [plan.created_by, *notices.people_in(Role.COORDINATOR)]
        notices.notify(
            [each for each in recipients if each.is_active], NotificationKind.CHANGED, words, plan=plan
        )


def _hindrance(plan: Plan, new: Condition, old: Condition, now: datetime) -> Text | None:
    if old.holder_id != plan.pk:  # A plan takes in every La whose area its new one covers.
        return text(NOT_WHOLLY)
    facts = facts_about([new, old])
    if why := why_old_stays(_la(new), _la(old), facts[new.pk].needs, facts[old.pk].needs, now):
        return stored(why)
    unexplained = groups_with_open_cause(plan.claims.values_list("relay_group", flat=True))
    return text(OPEN_CAUSE, groups=listing(unexplained)) if unexplained else None


def _la(condition: Condition) -> La:
    return La(
        id=condition.pk, restriction=condition.for_rules(), starts=condition.starts, ends=condition.ends
    )
