"""Registering, confirming and releasing locks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.utils import timezone
from django.utils.translation import gettext as _

from laplan.accounts.models import Role, User
from laplan.errors import Conflict, Forbidden, Invalid
from laplan.operations.locks.table import DRIVES, Case, holders_in, known_drives
from laplan.operations.models import Branch, MissingDrive
from laplan.plans.inputs import clean_text
from laplan.plans.models import Plan, PointLock
from laplan.plans.network.current import current_railway
from laplan.plans.record import ledger
from laplan.plans.selectors import conditions_counting_on
from laplan.plans.services import approval
from laplan.plans.services.steps import acting
from laplan.plans.unseen import inspections_of, require_seen
from laplan.plans.workflow import Action, require_role

KEEPERS = (Role.STATION_MASTER, Role.TECHNICIAN, Role.COORDINATOR)


@dataclass(frozen=True, kw_only=True)
class NewLock:
    points: str
    position: str
    case: str
    locked_by: str
    key_holders: Mapping[str, str]
    drives: int | None = None
    """Where it is not given: as the register has it, or as the ratio proposes."""
    branch: str = ""
    owner_email: str = ""
    locked_at: datetime | None = None


def register_lock(*, actor: User, **details: Any) -> PointLock:
    """`details` are the fields of `NewLock`."""
    new = NewLock(**details)
    require_keeper(actor, new.points)
    with ledger.writing():
        return _register(actor, new)


def _register(actor: User, new: NewLock) -> PointLock:
    points, position, case, branch = new.points, new.position, new.case, new.branch
    railway = current_railway()
    if points not in railway.network.points:
        message = _("The register has no points %(points)s.") % {"points": points}
        raise Invalid("invalid_request", message, field="points")
    if position not in ("left", "right"):
        raise Invalid("invalid_request", _("Points are locked left or right."), field="position")
    if case not in Case.values:
        raise Invalid("invalid_request", _("Choose one of the table's cases."), field="case")
    if PointLock.objects.filter(points=points, released_at=None).exists():
        message = _("Points %(points)s are already locked. Release that lock first.") % {"points": points}
        raise Conflict("already_locked", message, field="points")
    locked_at = new.locked_at or timezone.now()
    if locked_at > timezone.now():
        raise Invalid("invalid_request", _("The time must not lie in the future."), field="locked_at")
    missing = _("Name who holds this key.")
    told: dict[str, Any] = {
        "position": position,
        "case": case,
        "drives": _clean_drives(
            known_drives(railway.points.get(points)) if new.drives is None else new.drives
        ),
        "locked_by": clean_text(new.locked_by, "locked_by", missing=_("Name who locked the points.")),
        "key_holders": {
            holder.value: clean_text(new.key_holders.get(holder, ""), holder.value, missing=missing)
            for holder in holders_in(case)
        },
    }
    lock = PointLock.objects.create(points=points, locked_at=locked_at, registered_by=actor, **told)
    if case == Case.NO_DRIVE:
        if branch not in Branch.values:
            message = _("Say which branch the points lead to. It decides the speed.")
            raise Invalid("invalid_request", message, field="branch")
        told |= {"branch": branch, "owner_email": clean_address(new.owner_email, "owner_email")}
        MissingDrive.objects.create(lock=lock, branch=branch, owner_email=told["owner_email"])
    after = {"lock": lock.pk, "locked_at": ledger.stamp(locked_at), **told}
    ledger.record(actor=actor, action="register_lock", subject=points, after=after)
    return lock


def _clean_drives(drives: int | None) -> int:
    if drives is None:
        message = _("The register does not tell how many drives these points have. Give the number.")
        raise Invalid("drives_unknown", message, field="drives")
    if drives not in DRIVES:
        raise Invalid("invalid_request", _("The table covers points with 1 to 3 drives."), field="drives")
    return drives


def clean_address(address: str, field: str) -> str:
    address = address.strip()
    try:
        if address:
            validate_email(address)
    except ValidationError as error:
        raise Invalid("invalid_request", error.messages[0], field=field) from None
    return address


def confirm_plan_locks(
    *, actor: User, plan: Plan, digest: str | None = None, new: Sequence[Mapping[str, Any]] = ()
) -> Plan:
    """Register the `new` locks and confirm the plan's: all of it or nothing."""
    with acting(actor, plan, Action.CONFIRM_LOCKS, digest=digest) as plan:
        for details in new:
            _register(actor, NewLock(**details))
        return approval.confirm_locks(actor=actor, plan=plan)


def release_lock(*, actor: User, lock: PointLock, seen_event: int | None = None) -> PointLock:
    require_keeper(actor, lock.points)
    with ledger.writing():
        lock = unreleased(lock)
        require_seen(seen_event, inspections_of(lock))
        if counting := conditions_counting_on(lock).select_related("holder"):
            message = _("The lock cannot be released while these count on it: %(conditions)s.")
            names = ", ".join(f"{each} (plan {each.holder})" for each in counting)
            raise Conflict("lock_in_use", message % {"conditions": names})
        lock.released_at, lock.released_by = timezone.now(), actor
        lock.save(update_fields=["released_at", "released_by"])
        ledger.record(
            actor=actor,
            action="release_lock",
            subject=lock.points,
            before={"lock": lock.pk, "locked": True},
            after={"lock": lock.pk, "locked": False},
        )
    return lock


def unreleased(lock: PointLock) -> PointLock:
    """The lock as it is now, unless it has been released."""
    lock = PointLock.objects.get(pk=lock.pk)
    if lock.released_at:
        raise Conflict("released", _("The lock has already been released."))
    return lock


def require_keeper(actor: User, points: str) -> None:
    """A station master keeps the locks of their own stations."""
    require_role(actor, *KEEPERS)
    railway = current_railway()
    row = railway.points.get(points)
    if row and not actor.has_role(Role.TECHNICIAN, Role.COORDINATOR) and not actor.serves([row.station]):
        message = _("These points belong to the station master of %(station)s.")
        raise Forbidden("wrong_station", message % {"station": railway.station_names[row.station]})
