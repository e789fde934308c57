"""One action on several nights of a series. It is taken on all of them, or on none.

Each night goes through the plan's own service, so it has its own checks, signature, edition and events.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import reduce
from operator import or_

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from laplan.accounts.models import User
from laplan.errors import Invalid, ServiceError
from laplan.plans import unseen
from laplan.plans.models import Plan, Series
from laplan.plans.record import ledger
from laplan.plans.series.nights import Night, nights_of
from laplan.plans.services import approval, planning
from laplan.plans.services.steps import signing_several
from laplan.plans.workflow import PERMITS, Action, require_role


def sign(*, actor: User, series: Series, digests: Mapping[int, str], password: str) -> Series:
    """`digests` names each plan to sign by its id, with the digest that it was shown with."""
    with signing_several(actor, Action.SIGN, password):
        _on_each(
            _chosen(series, digests),
            lambda plan: approval.sign(actor=actor, plan=plan, digest=digests[plan.pk], password=password),
        )
    return series


def validate(*, actor: User, series: Series, digests: Mapping[int, str], password: str) -> Series:
    with signing_several(actor, Action.VALIDATE, password):
        _on_each(
            _chosen(series, digests),
            lambda plan: approval.validate(
                actor=actor, plan=plan, digest=digests[plan.pk], password=password
            ),
        )
    return series


def reject(
    *,
    actor: User,
    series: Series,
    plans: Collection[int],
    reason: str,
    remarks: Mapping[int, Iterable[tuple[int, str]]] | None = None,
    seen_event: int | None = None,
) -> Series:
    """`remarks` are by plan id, since each night numbers its own lines."""

    def send_back(*, actor: User, plan: Plan) -> Plan:
        return approval.reject(
            actor=actor, plan=plan, reason=reason, remarks=(remarks or {}).get(plan.pk, ())
        )

    return _act(actor, series, plans, seen_event, Action.REJECT, send_back)


def cancel(
    *, actor: User, series: Series, plans: Collection[int], reason: str, seen_event: int | None = None
) -> Series:
    return _act(actor, series, plans, seen_event, Action.CANCEL, planning.cancel, reason=reason)


def recalculate(
    *, actor: User, series: Series, plans: Collection[int], seen_event: int | None = None
) -> Series:
    return _act(actor, series, plans, seen_event, Action.RECALCULATE, planning.recalculate)


def _act(
    actor: User,
    series: Series,
    plans: Collection[int],
    seen_event: int | None,
    action: Action,
    service: Callable[..., Plan],
    **given: str,
) -> Series:
    require_role(actor, *PERMITS[action].roles)
    with ledger.writing():
        nights = _chosen(series, plans)
        unseen.require_seen(seen_event, reduce(or_, (unseen.moves_of(each.plan) for each in nights)))
        _on_each(nights, lambda plan: service(actor=actor, plan=plan, **given))
    return series


def _chosen(series: Series, plans: Collection[int]) -> list[Night]:
    nights = [night for night in nights_of(series) if night.plan.pk in plans]
    if strangers := set(plans).difference(night.plan.pk for night in nights):
        message = _("The series has no plan with id %(id)s.") % {"id": min(strangers)}
        raise Invalid("invalid_request", message, field="plans")
    if not nights:
        raise Invalid("invalid_request", _("Choose at least one night."), field="plans")
    return nights


def _on_each(nights: list[Night], act: Callable[[Plan], Plan]) -> None:
    for night in nights:
        try:
            act(night.plan)
        except ServiceError as error:
            if error.field is None:
                words = _("Nothing was done, because of the night of %(day)s, plan %(number)s. %(why)s")
                day = date_format(timezone.localdate(night.starts))
                error.message = words % {"day": day, "number": night.plan.number, "why": error.message}
            raise
