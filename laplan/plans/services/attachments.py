"""Attaching files to a draft, taking them off again, and handing them out."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager

from django.utils.translation import gettext as _

from laplan.accounts.models import User
from laplan.errors import Conflict, Invalid
from laplan.plans import files
from laplan.plans.models import Attachment, AttachmentRemoval, Plan
from laplan.plans.record import ledger
from laplan.plans.record.event_names import ATTACH, DETACH
from laplan.plans.services.steps import acting
from laplan.plans.versions.attachments import attachments_of, entry_of, signed_attachments_of
from laplan.plans.workflow import PLANNERS, Action, allowed_actions, require_role


def may_attach(actor: User, plan: Plan) -> bool:
    """Those who could sign the plan now. Once it is signed, its files are part of what was signed."""
    return Action.SIGN in allowed_actions(actor, plan)


@contextmanager
def _unsigned(actor: User, plan: Plan) -> Iterator[Plan]:
    require_role(actor, *PLANNERS)
    with ledger.writing():
        plan = Plan.objects.get(pk=plan.pk)
        if not may_attach(actor, plan) and Action.RECALCULATE in allowed_actions(actor, plan):
            message = _("Plan %(number)s is signed with its attachments. Recalculate it to make it a draft.")
            raise Conflict("wrong_state", message % {"number": plan.number})
        with acting(actor, plan, Action.SIGN) as plan:
            yield plan


def attach(*, actor: User, plan: Plan, name: str, content: bytes) -> Plan:
    sha256 = hashlib.sha256(content).hexdigest()
    with _unsigned(actor, plan) as plan:
        name, attached = files.clean_name(name), attachments_of(plan)
        media_type = files.media_type_of(name, content)
        for other in attached:
            if other["sha256"] == sha256:
                message = _("The file is attached already, as %(name)s.") % other
                raise Conflict("already_attached", message, field="file")
            if other["name"].casefold() == name.casefold():
                message = _("Another file called %(name)s is attached. Remove that, or rename this one.")
                raise Conflict("already_attached", message % other, field="file")
        if len(attached) >= files.MOST_FILES:
            raise Invalid("too_many_files", files.limits_in_words(), field="file")
        added = plan.attachments.create(
            name=name,
            media_type=media_type,
            size=len(content),
            sha256=sha256,
            added_by=actor,
            content=content,
        )
        ledger.record(actor=actor, action=ATTACH, plan=plan, subject=name, after={"file": entry_of(added)})
    return plan


def detach(*, actor: User, plan: Plan, attachment: int) -> Plan:
    with _unsigned(actor, plan) as plan:
        entry = next((each for each in attachments_of(plan) if each["id"] == attachment), None)
        if entry is None:
            raise Conflict("not_attached", _("That file is not attached to the plan."))
        AttachmentRemoval.objects.create(attachment_id=attachment, removed_by=actor)
        ledger.record(actor=actor, action=DETACH, plan=plan, subject=entry["name"], after={"file": entry})
    return plan


def file_of(plan: Plan, attachment: int) -> Attachment | None:
    """One that is attached, or was when the plan was signed. A file that was only a slip is not given out."""
    named = (each for each in attachments_of(plan) + signed_attachments_of(plan) if each["id"] == attachment)
    if (entry := next(named, None)) is None:
        return None
    stored = plan.attachments.filter(pk=attachment).first()
    if stored is None or hashlib.sha256(stored.content).hexdigest() != entry["sha256"]:
        message = _("The stored file does not match its digest. Tell an administrator.")
        raise Conflict("file_damaged", message)
    return stored
