"""Reading PDFs back, and making one for several tests to share."""

import json
import re
import subprocess
from contextlib import contextmanager
from functools import cached_property
from html import unescape
from io import BytesIO

from django.db import transaction
from django.utils.html import strip_tags
from pypdf import PdfReader

from laplan.demo.people import PASSWORD, make_people
from laplan.demo.rehearsal import Crew
from laplan.documents.printing import html_of
from laplan.documents.services import newest_pdf
from laplan.documents.snapshot import Snapshot
from laplan.plans.models import Edition, Event, Plan
from laplan.plans.versions.editions import events_of
from tests.database import publish_case, thawed
from tests.plans.support import la

HOSTILE = '<b>x</b><img src="file:///no/such">&amp;"\'\\{{ 7|add:1 }}</td></svg>=1+1'


class Paper:
    def __init__(self, content):
        self.content = content

    @cached_property
    def reader(self):
        return PdfReader(BytesIO(self.content))

    @cached_property
    def pages(self):
        """Each page's text in the order that it was written, with single spaces."""
        run = subprocess.run(
            ["pdftotext", "-raw", "-", "-"], input=self.content, capture_output=True, check=True
        )
        return [" ".join(page.split()) for page in run.stdout.decode().split("\f")[:-1]]

    @property
    def text(self):
        return " ".join(self.pages)

    @property
    def attached(self):
        ((content,),) = self.reader.attachments.values()
        return json.loads(content)


def printed(plan):
    """The text of the plan's newest PDF."""
    return Paper(newest_pdf(plan).content).text


def as_released(plan):
    """Leave the plan's events and editions as Laplan 0.1 stored them. The chain's hashes are not renewed."""
    signed_at = plan.signatures.first().signed_at
    Plan.objects.filter(pk=plan.pk).update(coordinator_notified_at=signed_at)
    with thawed():
        for event in plan.events.filter(after__has_key="signed"):
            after = _without(event.after, "statement", "warnings", "notes", "on_evidence")
            Event.objects.filter(pk=event.pk).update(after=after)
        for edition in plan.editions.all():
            progress = _without(edition.progress, "coordinator_told", "warnings", "notes", "standing")
            progress["signatures"] = [_without(each, "attested") for each in progress["signatures"]]
            progress["coordinator_notified_at"] = signed_at.isoformat()
            events = events_of(plan)[: len(edition.events)]
            Edition.objects.filter(pk=edition.pk).update(progress=progress, events=events)


def _without(stored, *keys):
    return {key: value for key, value in stored.items() if key not in keys}


def words_of(edition):
    """The text that an edition's PDF is made from, without the wait for a rendering."""
    html = re.sub(r"<svg.*?</svg>", "", html_of(Snapshot.of(edition)), flags=re.DOTALL)
    return " ".join(unescape(strip_tags(re.sub(r"</(td|th|div|p)>", " ", html))).split())


def short_la(**more):
    """Few groups, and so a quick PDF."""
    return la(km=("12.050", "12.100"), speed=70, **more)


@contextmanager
def rehearsal(django_db_blocker, case="straight"):
    """A crew on a network, for a fixture of wider scope than a test. All is rolled back."""
    with django_db_blocker.unblock(), transaction.atomic():
        publish_case(case)
        yield Crew(make_people(), PASSWORD)
        transaction.set_rollback(True)
