"""What the actions on a plan have in common."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from laplan.accounts.confirming import proof_of_signature, signing_as
from laplan.accounts.models import User
from laplan.errors import Conflict, Invalid
from laplan.hkt.model import Position
from laplan.hkt.switches import no_higher
from laplan.plans import notices, unseen
from laplan.plans.calculation.claims import claim
from laplan.plans.calculation.proposal import Proposal
from laplan.plans.freshness import Freshness, freshness_of
from laplan.plans.models import (
    Claim,
    ConditionState,
    NotificationKind,
    Plan,
    Signature,
    SignatureKind,
    State,
)
from laplan.plans.record import ledger
from laplan.plans.record.event_names import RAISE_UNREPORTED
from laplan.plans.selectors import unconfirmed_locks
from laplan.plans.services.raising import raise_hindrance
from laplan.plans.texts import say, text
from laplan.plans.versions.editions import issue_edition, person, refresh_digest
from laplan.plans.versions.statements import attestation
from laplan.plans.workflow import PERMITS, Action, Consequence, require, require_move, require_role


@contextmanager
def acting(
    actor: User, plan: Plan, action: Action, *, digest: str | None = None, seen_event: int | None = None
) -> Iterator[Plan]:
    """The plan as it stands under the writers' lock, once the action is known to be allowed."""
    with ledger.writing():
        plan = Plan.objects.select_related("latest").get(pk=plan.pk)
        require(actor, plan, action)
        if seen_event is not None:
            unseen.require_seen(seen_event, unseen.moves_of(plan))
        if digest is not None and digest != plan.digest:
            raise Conflict(
                "old_digest", _("The plan has changed since it was shown to you. Read it again, then go on.")
            )
        yield plan
        refresh_digest(plan)


@contextmanager
def signing(actor: User, plan: Plan, action: Action, *, digest: str, password: str) -> Iterator[Plan]:
    """As `acting`, for a signature, which ends in a new edition.

    The password is checked before the lock is taken: hashing is slow, and a failed attempt must be
    counted although nothing else is stored. A proof may stand in its place (`accounts/proofs.py`).
    """
    require_role(actor, *PERMITS[action].roles)
    with signing_as(actor, password), acting(actor, plan, action, digest=digest) as plan:
        yield plan
        issue_edition(plan)


@contextmanager
def signing_several(actor: User, action: Action, password: str) -> Iterator[None]:
    """One check of the password, and one transaction, for each `signing` within."""
    require_role(actor, *PERMITS[action].roles)
    with signing_as(actor, password), ledger.writing():
        yield


def add_signature(
    plan: Plan, actor: User, kind: SignatureKind, relay_house: str = "", *, shown: str = ""
) -> dict[str, object]:
    """Store it, and give what its event is to say, with the words signed and what the signer was told.

    `shown` is the digest that was signed, where the plan did not exist until the signature.
    """
    proved = proof_of_signature(actor, kind, shown or plan.digest, relay_house)
    if proved and shown:
        proved["shown"] = shown
    now = timezone.now()
    attested = attestation(plan, kind, now)
    signature = Signature.objects.create(
        plan=plan,
        version=plan.version,
        kind=kind,
        relay_house=relay_house,
        draft_round=plan.draft_round,
        switching_round=plan.switching_round,
        digest=plan.digest,
        signer=actor,
        signed_at=now,
        **person(actor),
    )
    return {"signature": signature.pk, "signed": ledger.signature_digest(signature), **attested, **proved}


def move(plan: Plan, state: State, actor: User, action: str, **details: object) -> None:
    """Save the plan in its next state, record the event, and tell those whose turn it is."""
    require_move(plan, action, state)
    before = plan.state
    plan.state, plan.state_since = state, timezone.now()
    plan.save()
    ledger.record(
        actor=actor, action=action, plan=plan, before={"state": before}, after={"state": state, **details}
    )
    notices.announce_state(plan)


def repeat_calculation(plan: Plan) -> Proposal:
    """Refuse a plan that would now come out otherwise, or that the independent check does not pass.

    One that waits for a lifting passes, and is calculated as things will stand after that.
    """
    return _checked(plan, freshness_in_full(plan))


def freshness_in_full(plan: Plan) -> Freshness:
    """For a plan that is open and not begun."""
    return freshness_of([plan], timezone.now(), in_full=True)[plan.pk]


def why_stale(plan: Plan, freshness: Freshness) -> str:
    """Empty if it is not."""
    if not freshness.stale:
        return ""
    stale = _("Plan %(number)s is out of date: something near it has changed. It must be recalculated.")
    why = freshness.refusal.message if freshness.refusal else say(freshness.stale)
    return f"{stale % {'number': plan.number}} {why}"


def _checked(plan: Plan, freshness: Freshness) -> Proposal:
    if freshness.stale:
        raise Conflict("stale", why_stale(plan, freshness))
    assert freshness.proposal
    require_passed_check(freshness.proposal)
    return freshness.proposal


def require_passed_check(proposal: Proposal, field: str | None = None) -> None:
    if proposal.findings:
        findings = " ".join(say(finding.message) for finding in proposal.findings[:3])
        message = _("The independent check does not pass. %(findings)s") % {"findings": findings}
        raise Invalid("check_failed", message, field=field)


def require_ready_to_begin(plan: Plan) -> Proposal:
    """The plan is not stale, its time has come, and the points that it counts on are locked."""
    freshness = freshness_in_full(plan)
    proposal = _checked(plan, freshness)
    if freshness.waiting:
        message = _("Plan %(number)s cannot begin yet. %(why)s")
        raise Conflict(
            "waiting_for_lifting", message % {"number": plan.number, "why": say(freshness.waiting)}
        )
    if hindrance := raise_hindrance(plan):
        raise hindrance
    if missing := unconfirmed_locks(plan):
        raise Conflict(
            "locks_unconfirmed",
            _("The station master must first confirm that points %(points)s are locked.")
            % {"points": ", ".join(missing)},
        )
    return proposal


def begin(plan: Plan, actor: User) -> None:
    """The first switch: the plan's conditions come into force, and it takes over the connected plans."""
    proposal = require_ready_to_begin(plan)
    now = plan.begun_at = timezone.now()
    plan.save(update_fields=["begun_at"])
    for row in plan.groups.all():
        standing = (proposal.before(row.relay_group), row.relay_group in proposal.untested)
        if (row.before, row.untested) != standing:
            row.before, row.untested = standing
            row.save()
    plan.held.filter(state=ConditionState.PLANNED).update(state=ConditionState.IN_FORCE, in_force_at=now)
    for old in proposal.replaces:
        _replace(old, plan, actor)
    claim(plan, proposal.scope)


def _replace(old: Plan, new: Plan, actor: User) -> None:
    for row in old.groups.filter(switched_at=None).exclude(found=""):
        if not no_higher(row.after, Position(row.found)):
            told = {"position": row.target}
            ledger.record(actor=None, action=RAISE_UNREPORTED, plan=old, subject=row.relay_group, after=told)
    old.replaced_by = new
    move(old, State.REPLACED, actor, Consequence.REPLACED, replaced_by=new.number)
    issue_edition(old)
    words = text(
        gettext_noop("Plan %(old)s has been replaced by plan %(new)s."), old=old.number, new=new.number
    )
    notices.notify(notices.holders_of(old), NotificationKind.REPLACED, words, plan=new)
    old.held.filter(state=ConditionState.IN_FORCE).update(holder=new)
    old.deviations.filter(noted_at=None).update(note_on=new)
    old.alerts.filter(closed_at=None).update(plan=new)
    Claim.objects.filter(plan=old).delete()
    refresh_digest(old)


def reopen(plan: Plan, groups: Iterable[str], actor: User) -> None:
    """Send groups back to the technician. Every test through them is then void."""
    rows = plan.groups.filter(relay_group__in=list(groups)).exclude(found="")
    names = set(rows.values_list("relay_group", flat=True))
    if not names:
        return
    rows.update(found="", target="", found_by=None, found_at=None, switched_by=None, switched_at=None)
    routes = [
        r["route"] for r in plan.content["routes"] if any(s["relay_group"] in names for s in r["steps"])
    ]
    plan.route_tests.filter(route__in=routes).update(void=True)
    plan.switching_round += 1
    move(plan, State.SWITCHING, actor, Consequence.REOPEN, groups=sorted(names))
