"""Who may do what to a plan, and when."""

from dataclasses import dataclass
from enum import StrEnum

from django.utils import timezone
from django.utils.translation import gettext as _

from laplan.accounts.models import Role, User
from laplan.errors import Conflict, Forbidden
from laplan.plans.models import Plan, SignatureKind, State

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


@dataclass(frozen=True)
class Permit:
    roles: tuple[Role, ...]
    states: tuple[State, ...]
    only_before_first_switch: bool = False


# A plan without groups reaches `awaiting_test` with no switch turned.
_UNBEGUN = (State.DRAFT, State.AWAITING_VALIDATION, State.READY, State.AWAITING_TEST)
_REDRAFT = Permit(PLANNERS, _UNBEGUN, only_before_first_switch=True)

PERMITS = {
    Action.EDIT: _REDRAFT,
    Action.RECALCULATE: _REDRAFT,
    Action.SET_BY_HAND: _REDRAFT,
    Action.CANCEL: _REDRAFT,
    Action.SIGN: Permit(PLANNERS, (State.DRAFT,)),
    Action.VALIDATE: Permit((Role.VALIDATOR,), (State.AWAITING_VALIDATION,)),
    Action.REJECT: Permit((Role.VALIDATOR,), (State.AWAITING_VALIDATION,)),
    Action.CONFIRM_LOCKS: Permit((Role.STATION_MASTER,), _UNBEGUN, only_before_first_switch=True),
    Action.FOUND: Permit((Role.TECHNICIAN,), (State.READY, State.SWITCHING)),
    Action.SWITCH: Permit((Role.TECHNICIAN,), (State.SWITCHING,)),
    Action.SIGN_SWITCHING: Permit((Role.TECHNICIAN,), (State.SWITCHING,)),
    Action.NOTE_DEVIATIONS: Permit((Role.STATION_MASTER,), (State.SWITCHING, State.AWAITING_TEST)),
    Action.READINGS: Permit((Role.STATION_MASTER, Role.TECHNICIAN), (State.AWAITING_TEST,)),
    Action.SIGN_COPY: Permit((Role.TECHNICIAN,), (State.AWAITING_TEST, State.ACCEPTED)),
    Action.ACCEPT: Permit((Role.STATION_MASTER,), (State.AWAITING_TEST,)),
    Action.FOLLOW_UP: Permit(PLANNERS, (State.SWITCHING, State.AWAITING_TEST, State.ACCEPTED)),
    Action.RECEIVE: Permit((Role.COORDINATOR,), (State.ACCEPTED,)),
}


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
    """The ids of all who calculated or signed any version of the plan."""
    signers = plan.signatures.filter(kind=SignatureKind.PLAN).values_list("signer", flat=True)
    return {*plan.versions.values_list("made_by", flat=True), *signers}


def require_station(actor: User, plan: Plan) -> None:
    if not actor.serves(plan.stations):
        raise Forbidden(
            "wrong_station",
            _("This plan belongs to the station master of %(stations)s.")
            % {"stations": ", ".join(plan.stations)},
        )
