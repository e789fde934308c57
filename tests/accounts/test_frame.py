"""The frame, and the fields and filters that every page uses."""

from datetime import UTC, datetime

import pytest
from django import forms
from django.template import Context, Template
from django.utils import translation

from laplan import settings as product_settings
from laplan.pages.fields import KmField, LocalDateTimeField
from stations import revisions


class Place(forms.Form):
    km = KmField(required=False)
    starts = LocalDateTimeField(required=False)


def test_the_training_banner_goes_only_with_a_network_approved_for_operation(client, people, request):
    def banner():
        return "For training only" in client.get("/accounts/login/").text

    assert banner()
    request.getfixturevalue("bilag1")
    assert banner()
    draft = revisions.store_draft(dataset=revisions.load(revisions.current()), braking_source="A test")
    revisions.publish(revision=draft, operational=True, approved_by=people.validator)
    assert not banner()


def test_the_frame_costs_two_queries_beside_session_and_user(client, people, django_assert_max_num_queries):
    client.force_login(people.coordinator)
    with django_assert_max_num_queries(4):
        client.get("/accounts/me/password/")


def test_danish_unless_the_browser_or_the_user_asks_for_english(client, db, settings):
    def language(accepted):
        with translation.override(None):
            return client.get("/accounts/login/", headers={"Accept-Language": accepted})["Content-Language"]

    settings.LANGUAGE_CODE = product_settings.LANGUAGE_CODE
    assert [language(accepted) for accepted in ("", "sv", "da,en;q=0.5", "en-GB")] == ["da", "da", "da", "en"]
    client.post("/language/", {"language": "da"})
    assert language("en-GB") == "da"


@pytest.mark.parametrize(
    ("language", "shown"),
    [
        ("da", "12,350 0,000 -0,050 – 2,5 02.07.2026 00.05 02.07.2026"),
        ("en", "12.350 0.000 -0.050 – 2.5 2 Jul 2026 00:05 2 Jul 2026"),
    ],
)
def test_numbers_and_times(language, shown):
    template = Template(
        "{% load laplan %}{{ 12350|km }} {{ 0|km }} {{ -50|km }} {{ None|km }} {{ 2.46|number:1 }} "
        "{{ moment|when }} {{ moment|day }}"
    )
    with translation.override(language):
        assert template.render(Context({"moment": datetime(2026, 7, 1, 22, 5, tzinfo=UTC)})) == shown


def test_km_is_metres_inside_and_a_mistake_stays_in_the_field():
    form = Place({"km": "12,35"})
    assert form.is_valid()
    assert form.cleaned_data["km"] == 12350
    assert 'value="12.350"' in str(Place(initial={"km": 12350}))
    mistaken = str(Place({"km": "12,3456"}))
    assert 'value="12,3456"' in mistaken
    assert 'aria-describedby="id_km_error"' in mistaken
    assert 'id="id_km_error"' in mistaken


@pytest.mark.parametrize("typed", ["2026-07-01T14:30", "01.07.2026 14.30", "2026-07-01T12:30Z"])
def test_an_ordinary_time_is_copenhagen_time_whatever_was_answered_before(typed):
    form = Place({"starts": typed, "starts_meant": "2026-10-25T00:30:00+00:00"})
    assert form.is_valid()
    assert form.cleaned_data["starts"] == datetime(2026, 7, 1, 12, 30, tzinfo=UTC)


@pytest.mark.parametrize("typed", ["soon", "0001-01-01T00:00", "9999-12-31T23:59", "2026-07-01"])
def test_what_is_no_time_is_refused(typed):
    form = Place({"starts": typed})
    assert form.has_error("starts", "invalid")
    assert typed in str(form)


@pytest.mark.parametrize(
    ("day", "code", "offered"),
    [
        ("2026-03-29", "skipped", ["01:30 winter time", "03:30 summer time"]),
        ("2026-10-25", "twice", ["02:30 summer time", "02:30 winter time"]),
    ],
)
def test_a_time_when_the_clocks_change_is_asked_about(day, code, offered):
    asked = Place({"starts": f"{day}T02:30"})
    assert asked.has_error("starts", code)
    for hour, label in enumerate(offered):
        meant = f"{day}T0{hour}:30:00+00:00"
        assert f'value="{meant}"> {label}' in str(asked)
        answered = Place({"starts": f"{day}T02:30", "starts_meant": meant})
        assert answered.is_valid()
        assert answered.cleaned_data["starts"] == datetime.fromisoformat(meant)


def test_a_stored_time_in_the_repeated_hour_comes_back_already_answered():
    form = Place(initial={"starts": datetime(2026, 10, 25, 1, 30, tzinfo=UTC)})
    assert "checked> 02:30 winter time" in str(form)
