"""Issuing a day's list, and entries that are no speed restriction."""

from datetime import date, datetime

from django.utils import timezone
from django.utils.translation import gettext as _

from laplan.accounts.models import Role, User
from laplan.errors import Conflict, Invalid
from laplan.hkt.km import format_km
from laplan.operations.la_list.numbers import store_numbers
from laplan.operations.la_list.selectors import DayList, day_list
from laplan.operations.models import Direction, IssuedList, ListEntry
from laplan.plans.inputs import check_period, clean_text
from laplan.plans.models import Condition, Plan
from laplan.plans.network.current import current_railway, current_revision
from laplan.plans.record import ledger
from laplan.plans.versions.editions import issue_edition
from laplan.plans.workflow import PLANNERS, require_role

LONGEST_ENTRY = 80


def issue_list(*, actor: User, day: date, digest: str | None = None) -> IssuedList:
    """Freeze the day's rows and numbers. `digest` is that of the list which the coordinator was shown."""
    require_role(actor, Role.COORDINATOR)
    with ledger.writing():
        current_revision()
        listed = day_list(day)
        _require_issuable(listed, digest)
        first_listed = Condition.objects.announced().filter(
            pk__in=[row.condition for row in listed.rows], listings=None
        )
        plans = list(Plan.objects.filter(pk__in=first_listed.values("holder")).order_by("pk"))
        issued = IssuedList.objects.create(
            day=day,
            rows=[row.stored() for row in listed.rows],
            training=listed.training,
            issued_by=actor.name,
            issued_at=timezone.now(),
        )
        store_numbers(day, listed.rows, issued.issued_at)
        after = {"rows": len(listed.rows), "digest": listed.digest}
        ledger.record(actor=actor, action="issue_list", subject=str(day), after=after)
        for plan in plans:
            # A sealed PDF never changes, so a La's first number needs a new edition to stand in.
            ledger.record(actor=actor, action="first_listed", plan=plan, after={"note": listed.title})
            issue_edition(plan)
    return issued


def _require_issuable(listed: DayList, digest: str | None) -> None:
    if listed.issued:
        raise Conflict("already_issued", _("This day's list has already been issued."))
    if listed.is_past:
        raise Conflict("day_over", _("The day is over, so its list can no longer be issued."))
    if digest is not None and digest != listed.digest:
        message = _("The list has changed since it was shown to you. Read it again, then issue it.")
        raise Conflict("old_digest", message)


def add_entry(
    *,
    actor: User,
    text: str,
    line: str,
    direction: str,
    from_m: int,
    to_m: int,
    starts: datetime,
    ends: datetime | None = None,
    cause: str,
    track: str = "",
) -> ListEntry:
    require_role(actor, *PLANNERS)
    check_period(starts, ends)
    if direction not in Direction.values:
        raise Invalid("invalid_request", _("Choose a direction."), field="direction")
    low, high = sorted((from_m, to_m))
    told = {
        "text": _clean_entry_text(text),
        "line": line,
        "track": track.strip(),
        "direction": direction,
        "from_m": low,
        "to_m": high,
        "cause": clean_text(cause, "cause", missing=_("Give the cause.")),
    }
    _check_place(line, track.strip(), {"from_m": from_m, "to_m": to_m})
    with ledger.writing():
        entry = ListEntry.objects.create(**told, starts=starts, ends=ends, added_by=actor)
        period = {"starts": ledger.stamp(starts), "ends": ledger.optional_stamp(ends)}
        ledger.record(actor=actor, action="add_entry", subject=str(entry.pk), after=told | period)
    return entry


def _clean_entry_text(text: str) -> str:
    text = " ".join(clean_text(text, "text", missing=_("Say what the entry announces.")).split())
    if len(text) > LONGEST_ENTRY:
        message = _("The text may have at most %(count)s characters.") % {"count": LONGEST_ENTRY}
        raise Invalid("invalid_request", message, field="text")
    if text[0].isdigit():
        message = _("A speed restriction needs a plan. Make it with “New La”.")
        raise Invalid("invalid_request", message, field="text")
    return text


def _check_place(line: str, track: str, places: dict[str, int]) -> None:
    tracks = {
        name: intervals
        for (on_line, name), intervals in current_railway().network.intervals_on_track.items()
        if on_line == line
    }
    if not tracks:
        raise Invalid("invalid_request", _("The register has no track on this line."), field="line")
    if track and track not in tracks:
        message = _("This line has these tracks: %(tracks)s.") % {"tracks": ", ".join(sorted(tracks))}
        raise Invalid("invalid_request", message, field="track")
    ends = [m for intervals in tracks.values() for each in intervals for m in (each.low, each.high)]
    for field, m in places.items():
        if not min(ends) <= m <= max(ends):
            limits = {"first": format_km(min(ends)), "last": format_km(max(ends))}
            message = _("This line runs from km %(first)s to %(last)s.") % limits
            raise Invalid("outside_network", message, field=field)


def withdraw_entry(*, actor: User, entry: ListEntry, reason: str) -> ListEntry:
    """It leaves today's list and later ones. Days that are over keep it."""
    require_role(actor, *PLANNERS)
    reason = clean_text(reason, "reason", missing=_("Give the reason for withdrawing."))
    with ledger.writing():
        entry = ListEntry.objects.get(pk=entry.pk)
        if entry.withdrawn_at:
            raise Conflict("already_withdrawn", _("The entry has already been withdrawn."))
        entry.withdrawn_at = timezone.now()
        entry.save(update_fields=["withdrawn_at"])
        ledger.record(
            actor=actor,
            action="withdraw_entry",
            subject=str(entry.pk),
            before={"withdrawn": False},
            after={"withdrawn": True, "reason": reason},
        )
    return entry
