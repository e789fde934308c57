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
from laplan.documents.snapshot import Snapshot
from tests.database import publish_case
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
