"""Downhill is negative for people, and positive for programs."""

import re
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import polib
import pytest
from django.conf import settings
from django.urls import reverse
from django.utils import translation

from laplan.documents.printing import html_of
from laplan.documents.snapshot import Snapshot
from laplan.plans.falls import REWORDED, falls_said
from laplan.plans.network.current import current_railway, railway_of
from laplan.plans.texts import say, text
from laplan.register.models import Draft
from stations.fall_sign import as_read, as_stored
from tests.database import case_dataset, publish
from tests.doors import Api
from tests.pages.plans.support import Page, Visitor
from tests.plans.support import la, make


@pytest.mark.parametrize(("stored", "read"), [("27.5", "−27.5"), ("-4", "+4"), ("0", "0"), ("x", "x")])
def test_the_sign_turns_both_ways(stored, read):
    assert (as_read(stored), as_stored(read), as_stored(read.replace("−", "-"))) == (read, stored, stored)


def test_no_stored_sentence_says_a_fall_with_the_stored_sign():
    catalogue = polib.pofile(str(Path(settings.LOCALE_PATHS[0]) / "da/LC_MESSAGES/django.po"))
    stored = [each.msgid for each in catalogue if "‰" in each.msgid and "%(" in each.msgid]
    assert set(REWORDED) <= set(stored)
    for template in (each for each in stored if "%(read)s" not in each):
        values = dict.fromkeys(re.findall(r"%\((\w+)\)", template), "12.5")
        for language in ("en", "da"):
            with translation.override(language):
                said = say(text(template, **values))
            assert all(each.startswith("−") for each in re.findall(r"(\S+) ‰", said)), said
            assert not re.search("(falls|falder) −", said)


def test_pages_charts_and_paper_have_the_norm_s_sign_and_the_api_its_own(people, crew):
    dataset = case_dataset("straight")
    downhill = tuple(replace(row, permille=Decimal("-7.5")) for row in dataset.gradients)
    publish(replace(dataset, gradients=downhill))
    plan = make(crew, la("B"))
    visitor, api = Visitor(people.validator), Api(people.validator).client
    review = visitor.get("review", plan).text
    assert "−7.5 ‰" in review and "column −10 ‰" in review and "With a fall of −7.5 ‰" in review
    assert " −7.5 " in visitor.get("pictures", plan).text
    with falls_said(as_stored=True):
        assert "−7,5 (−10)" in html_of(Snapshot.of_draft(plan))
    assert "With a fall of 7.5 ‰" in api.get(f"/api/v1/plans/{plan.pk}/").content.decode()
    assert {each["fall"] for each in api.get(f"/api/v1/plans/{plan.pk}/workings/").json()} == {None, "7.5"}


def test_a_braking_row_is_edited_with_the_sign_that_it_is_shown_with(people, straight):
    rows, client = current_railway().dataset.braking, Visitor(people.admin).client
    address = reverse("register:row", args=["braking", len(rows)])
    form = Page(client.get(address)).form("fall")
    assert form["fall"] == ["−27.5"]
    assert client.post(address, form | {"metres": rows[-1].metres + 1}).status_code == 302
    edited = railway_of(Draft.objects.get().revision).dataset.braking[-1]
    assert (edited.fall, edited.metres) == (Decimal("27.5"), rows[-1].metres + 1)
