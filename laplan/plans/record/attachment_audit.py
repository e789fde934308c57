"""Check the attached files against their hashes, and they and the editions against the events."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.db.models import Exists, OuterRef
from django.utils.translation import gettext as _

from laplan.plans.models import Attachment, AttachmentRemoval, Edition, Event
from laplan.plans.record import ledger
from laplan.plans.record.event_names import ATTACH, DETACH
from laplan.plans.versions.attachments import AttachmentEntry, entry_of


def faults() -> list[str]:
    """Writers wait only while rows and events are compared. The bytes are frozen, and are read afterwards."""
    with ledger.writing():
        found = list(_rows())
    return list(dict.fromkeys([*found, *_bytes(), *_editions()]))


def _changed(name: str, plan: str) -> str:
    return _("Attachment %(name)s of plan %(plan)s is not what its event says.") % {
        "name": name,
        "plan": plan,
    }


def _rows() -> Iterator[str]:
    told = {}
    events = Event.objects.filter(action__in=(ATTACH, DETACH))
    for action, plan, after in events.values_list("action", "plan__number", "after"):
        told[after["file"]["id"]] = (plan, after["file"], action == DETACH)
    removed = set(AttachmentRemoval.objects.values_list("attachment", flat=True))
    for each in Attachment.objects.select_related("plan").defer("content"):
        if told.pop(each.pk, None) != (each.plan.number, entry_of(each), each.pk in removed):
            yield _changed(each.name, each.plan.number)
    for plan, entry, _removed in told.values():
        yield _("Attachment %(name)s of plan %(plan)s is missing.") % {"name": entry["name"], "plan": plan}


def _bytes() -> Iterator[str]:
    rows = Attachment.objects.values_list("plan__number", "name", "sha256", "content")
    for plan, name, sha256, content in rows.iterator(chunk_size=5):
        if hashlib.sha256(content).hexdigest() != sha256:
            yield _changed(name, plan)


def _editions() -> Iterator[str]:
    """Each names the files that its own events leave attached."""
    with_files = Exists(Event.objects.filter(action=ATTACH, plan=OuterRef("plan")))
    editions = Edition.objects.filter(with_files) | Edition.objects.filter(progress__has_key="attachments")
    for edition in editions.select_related("plan").iterator(chunk_size=50):
        if edition.progress.get("attachments", []) != _left_by(edition.events):
            message = _("Edition %(edition)s of plan %(plan)s is not what the chain says.")
            yield message % {"edition": edition.number, "plan": edition.plan.number}


def _left_by(events: list[dict[str, Any]]) -> list[AttachmentEntry]:
    named = defaultdict(list)
    for event in events:
        if event["action"] in (ATTACH, DETACH):
            named[event["action"]].append(event["after"]["file"])
    return [entry for entry in named[ATTACH] if entry not in named[DETACH]]
