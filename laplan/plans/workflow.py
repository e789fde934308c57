"""The state machine: who may do what to a plan, and when. `turns` says whose turn it is."""

from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum

from django.utils import timezone
from django.utils.translation import gettext as _

from laplan.accounts.models import Role, User
from laplan.errors import Conflict, Forbidden
from laplan.plans.models import (
    Attachment,
    AttachmentRemoval,
    Plan,
    PlanVersion,
    Signature,
    SignatureKind,
    State,
)

PLANNERS = (Role.PLANNER, Role.COORDINATOR)


class Action(StrEnum):
    EDIT = "edit"
    RECALCULATE = "recalculate"
    SET_BY_HAND = "set_by_hand"
    CANCEL = "cancel"
    SIGN = "sign"
    VALIDATE = "validate"
    REJECT = "reject"
    CONFIRM_LOCKS = "confirm_locks"
    FOUND = "found"
    SWITCH = "switch"
    SIGN_SWITCHING = "sign_switching"
    NOTE_DEVIATIONS = "note_deviations"
    READINGS = "readings"
    SIGN_COPY = "sign_copy"
    ACCEPT = "accept"
    FOLLOW_UP = "follow_up"
    RECEIVE = "receive"


class Consequence(StrEnum):
    """Moves that follow from an action, or from something outside the plan. Nobody asks for them."""

    CREATE = "create"
    BEGIN = "begin"
    REOPEN = "reopen"
    REPLACED = "replaced"
    PAPER_PLAN = "enter_existing"


@dataclass(frozen=True)
class Permit:
    roles: tuple[Role, ...]
    states: tuple[State, ...]
    only_before_first_switch: bool = False
    to: tuple[State, ...] = ()
    """The states that it may lead to. Empty if the plan stays where it is."""


_VALIDATOR, _TECHNICIAN, _MASTER = (Role.VALIDATOR,), (Role.TECHNICIAN,), (Role.STATION_MASTER,)
_DRAFT, _VALIDATION, _READY = (State.DRAFT,), (State.AWAITING_VALIDATION,), (State.READY,)
_SWITCHING, _TEST, _ACCEPTED = (State.SWITCHING,), (State.AWAITING_TEST,), (State.ACCEPTED,)
# A plan without groups reaches `awaiting_test` with no switch turned.
_APPROVED = _READY + _TEST
_UNBEGUN = _DRAFT + _VALIDATION + _APPROVED
_UNDER_WAY = _SWITCHING + _TEST

MOVES: dict[str, Permit] = {
    Consequence.CREATE: Permit((), _DRAFT, to=_DRAFT),
    Action.EDIT: Permit(PLANNERS, _UNBEGUN, only_before_first_switch=True, to=_DRAFT),
    Action.RECALCULATE: Permit(PLANNERS, _UNBEGUN, only_before_first_switch=True, to=_DRAFT),
    Action.SET_BY_HAND: Permit(PLANNERS, _UNBEGUN, only_before_first_switch=True, to=_DRAFT),
    Action.CANCEL: Permit(PLANNERS, _UNBEGUN, only_before_first_switch=True, to=(State.CANCELLED,)),
    Action.SIGN: Permit(PLANNERS, _DRAFT, to=_VALIDATION + _APPROVED),
    Action.VALIDATE: Permit(_VALIDATOR, _VALIDATION, to=_APPROVED),
    Action.REJECT: Permit(_VALIDATOR, _VALIDATION, to=_DRAFT),
    Action.CONFIRM_LOCKS: Permit(_MASTER, _UNBEGUN, only_before_first_switch=True),
    Action.FOUND: Permit(_TECHNICIAN, _READY + _SWITCHING),
    Consequence.BEGIN: Permit((), _READY, to=_SWITCHING),
    Action.SWITCH: Permit(_TECHNICIAN, _SWITCHING),
    Action.SIGN_SWITCHING: Permit(_TECHNICIAN, _SWITCHING, to=_TEST),
    Action.NOTE_DEVIATIONS: Permit(_MASTER, _UNDER_WAY),
    Action.READINGS: Permit(_MASTER + _TECHNICIAN, _TEST + _ACCEPTED),
    Consequence.REOPEN: Permit((), _UNDER_WAY, to=_SWITCHING),
    Action.SIGN_COPY: Permit(_TECHNICIAN, _TEST + _ACCEPTED),
    Action.ACCEPT: Permit(_MASTER, _TEST, to=_ACCEPTED),
    Action.FOLLOW_UP: Permit(PLANNERS, _UNDER_WAY + _ACCEPTED),
    Action.RECEIVE: Permit((Role.COORDINATOR,), _ACCEPTED),
    Consequence.REPLACED: Permit((), _UNDER_WAY + _ACCEPTED, to=(State.REPLACED,)),
    Consequence.PAPER_PLAN: Permit((), _DRAFT, to=_ACCEPTED),
}
"""The state machine: who may, from which states, and to which."""

PERMITS = {action: MOVES[action] for action in Action}


def require_move(plan: Plan, action: str, state: State) -> None:
    """Every change of state passes here."""
    permit = MOVES.get(action)
    if permit is None or state not in permit.to:
        raise ValueError(f"The workflow has no move {action!r} to {state}.")
    _require_state(plan, permit)


def require_role(actor: User, *roles: Role) -> None:
    if not actor.has_role(*roles):
        names = ", ".join(str(role.label) for role in roles)
        raise Forbidden("wrong_role", _("This needs one of these roles: %(roles)s.") % {"roles": names})


def require(actor: User, plan: Plan, action: Action) -> None:
    permit = PERMITS[action]
    require_role(actor, *permit.roles)
    _require_state(plan, permit)
    if permit.roles == (Role.VALIDATOR,):
        require_validator(actor, plan)
    if permit.roles == (Role.STATION_MASTER,):
        require_station(actor, plan)


def allowed_actions(actor: User, plan: Plan) -> set[Action]:
    """Those that role and state allow. The service may still refuse, and then says why."""
    return {
        action for action, permit in PERMITS.items() if actor.has_role(*permit.roles) and _fits(plan, permit)
    }


def _fits(plan: Plan, permit: Permit) -> bool:
    return plan.state in permit.states and not (permit.only_before_first_switch and plan.begun_at)


def _require_state(plan: Plan, permit: Permit) -> None:
    if _fits(plan, permit):
        return
    values = {"number": plan.number, "state": plan.get_state_display(), "successor": plan.replaced_by}
    if plan.replaced_by_id:
        raise Conflict("replaced", _("Plan %(number)s has been replaced by plan %(successor)s.") % values)
    if permit.only_before_first_switch and plan.begun_at:
        raise Conflict(
            "wrong_state", _("Plan %(number)s has been begun. Only another plan can change it now.") % values
        )
    raise Conflict(
        "wrong_state", _("That cannot be done now: plan %(number)s stands as “%(state)s”.") % values
    )


def require_validator(actor: User, plan: Plan) -> None:
    """An approval valid today for the type, and no part in making the plan (§12.1, 13.1)."""
    if not actor.may_validate(plan.type, timezone.localdate()):
        raise Forbidden(
            "no_approval",
            _("You have no approval valid today to validate type %(type)s.") % {"type": plan.type},
        )
    if actor.pk in makers_of(plan):
        raise Forbidden(
            "own_plan", _("You had a part in making this plan, so another validator must take it.")
        )


def makers_of(plan: Plan) -> set[int]:
    return makers_of_each([plan])[plan.pk]


def makers_of_each(plans: Collection[Plan]) -> dict[int, set[int]]:
    """Plan → the ids of all who calculated or signed any version of it, or changed its attachments."""
    signers = Signature.objects.filter(plan__in=plans, kind=SignatureKind.PLAN).values_list("plan", "signer")
    attachers = Attachment.objects.filter(plan__in=plans).values_list("plan", "added_by")
    removers = AttachmentRemoval.objects.filter(attachment__plan__in=plans).values_list(
        "attachment__plan", "removed_by"
    )
    makers: dict[int, set[int]] = {plan.pk: set() for plan in plans}
    for plan, person in (
        *PlanVersion.objects.filter(plan__in=plans).values_list("plan", "made_by"),
        *signers.order_by().union(attachers.order_by(), removers),
    ):
        makers[plan].add(person)
    return makers


def planners_of(plans: Collection[Plan]) -> dict[int, list[User]]:
    """Plan → those of its makers who can still plan."""
    makers = makers_of_each(plans)
    users = User.objects.filter(pk__in=set().union(*makers.values()), is_active=True).order_by("pk")
    able = [user for user in users if user.has_role(*PLANNERS)]
    return {plan: [user for user in able if user.pk in ids] for plan, ids in makers.items()}


def require_station(actor: User, plan: Plan) -> None:
    if not actor.serves(plan.stations):
        raise Forbidden(
            "wrong_station",
            _("This plan belongs to the station master of %(stations)s.")
            % {"stations": ", ".join(plan.stations)},
        )
