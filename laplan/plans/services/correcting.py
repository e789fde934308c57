"""A La keeps its number when its draft is corrected.

One that was never signed is overwritten. One that is signed stays as signed, for drivers and on the board,
and its plan's order holds the correction until the plan is signed anew.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from laplan.accounts.models import User
from laplan.plans.calculation.proposal import Order
from laplan.plans.models import Condition, ConditionState, Event, Plan
from laplan.plans.record import ledger
from laplan.plans.record.event_names import LA_CORRECTED


def corrected_order(plan: Plan, asked: Sequence[Condition]) -> Order:
    """`asked` are unsaved. Each takes the number of the most similar La that the plan has, or a new one."""
    before = Order.of(plan)
    counterparts = _counterparts(plan, before.add, asked)
    corrected: dict[str, dict[str, Any]] = {}
    for index, new in enumerate(asked):
        new.holder = plan
        old = counterparts.get(index)
        differs = old is not None and old.particulars() != new.particulars()
        if old is None or (differs and _is_agreed_on(old)):
            new.save()
            continue
        new.pk, new.signed_at = old.pk, old.signed_at
        if differs and old.signed_at:
            corrected[str(old.pk)] = new.particulars()
        elif differs:
            _overwrite(old, new.particulars())
    Condition.objects.filter(holder=plan, signed_at=None).exclude(pk__in=[la.pk for la in asked]).withdraw()
    return replace(before, add=tuple(asked), follow=(), by_hand={}, corrected=corrected)


def take_in_corrections(plan: Plan, actor: User) -> None:
    """At the planner's signature. The event says how the La was signed before."""
    for pk, particulars in plan.order.pop("corrected", {}).items():
        la = Condition.objects.get(pk=pk)
        before = la.particulars()
        _overwrite(la, particulars)
        ledger.record(
            actor=actor, action=LA_CORRECTED, plan=plan, subject=pk, before=before, after=particulars
        )


def _counterparts(
    plan: Plan, drafted: Sequence[Condition], asked: Sequence[Condition]
) -> dict[int, Condition]:
    """By index in `asked`, as stored. A signed La that an earlier edit took off can be put back."""
    stored = plan.held.filter(state=ConditionState.PLANNED).in_bulk()
    left = {la.pk: la for la in (*stored.values(), *drafted)}
    found: dict[int, Condition] = {}
    pairs = sorted(
        product(range(len(asked)), left), key=lambda pair: _difference(asked[pair[0]], left[pair[1]])
    )
    for index, pk in pairs:
        if index not in found and pk in stored:
            found[index] = stored.pop(pk)
    return found


def _difference(new: Condition, old: Condition) -> tuple[bool, bool, int, bool]:
    moved = abs(new.from_m - old.from_m) + abs(new.to_m - old.to_m)
    return new.line != old.line, new.track != old.track, moved, new.particulars() != old.particulars()


def _is_agreed_on(la: Condition) -> bool:
    """An agreement with the traffic controller is made once for a La, and holds for it as it then was."""
    return Event.objects.filter(action="transition_agreement", subject=str(la.pk)).exists()


def _overwrite(la: Condition, particulars: dict[str, Any]) -> None:
    """A lock that it no longer counts on is let go."""
    la.take(particulars)
    la.save()
    la.locks.remove(*(lock for lock in la.locks.all() if la.locked_points.get(lock.points) != lock.position))
