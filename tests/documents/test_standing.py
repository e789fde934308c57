"""The PDF says what the plan rests on, and how each La stood when the edition was issued."""

from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest
import time_machine
from django.utils import timezone, translation

from laplan.documents import audit
from laplan.documents.parts.wording import when
from laplan.plans.models import State
from laplan.plans.onsite.sheet import current_sheet
from laplan.plans.record.event_names import RAISE_UNREPORTED, action_label
from laplan.plans.services import (
    conditions,
    deviations,
    driver_reports,
    planning,
    reports,
    switching,
    testing,
)
from laplan.plans.texts import say, text
from laplan.plans.versions import cautions
from tests.database import case_dataset, publish
from tests.documents.support import as_released, printed, short_la, words_of
from tests.plans.support import added, la, make, secure


def danish(template, **values):
    with translation.override("da"):
        return say(text(template, **values))


def form_of(plan):
    return printed(plan).partition("La-type (sæt kryds)")[0]


def stood(plan):
    """How the line about the plan's own La begins in the newest edition."""
    return f"La nr. {added(plan).pk} pr. {when(plan.editions.last().issued_at)}:"


def first_spot(plan):
    route = current_sheet(plan)[0]
    return route.name, route.lines[0].step["interval"]


def test_type_c_below_30_and_a_period_that_ended_before_the_signature(crew, straight):
    plan = make(crew, la("C", ("12.050", "12.100"), speed=20))
    pk = added(plan).pk
    with time_machine.travel(timezone.now() + timedelta(days=3)):
        assert f"Advarsel: {danish(cautions.PERIOD_PAST, id=pk)}" in form_of(plan)
        form = form_of(crew.sign(plan))
    assert f"Advarsel: {danish(cautions.PERIOD_PAST, id=pk)}" in form
    assert f"Bemærk: {danish(cautions.WITHOUT_BN1_171)}" in form
    assert f"Bemærk: {danish(cautions.BELOW_30, id=pk, speed=20)}" in form


def test_a_prolonged_period_is_not_called_over(crew, straight):
    plan = make(crew, short_la(), to=State.READY)
    with time_machine.travel(timezone.now() + timedelta(days=3)):
        old, over = added(plan), danish(cautions.PERIOD_PAST, id=added(plan).pk)
        assert f"Advarsel: {over}" in words_of(crew.switch(plan).editions.last())
        conditions.change_period(actor=crew.planner, condition=old, starts=old.starts, ends=None, reason="x")
        assert f"Advarsel: {over}" not in words_of(crew.accept(plan).editions.last())


def test_type_a_without_gradients_and_an_omitted_direction(crew):
    publish(replace(case_dataset("bilag1"), gradients=()))
    omitting = la(km=("1.450", "1.580"), omitted_routes=["N-G via D"], omitted_by="Driftslederen")
    plan = make(crew, omitting, to=State.READY)
    form, (omitted,) = (
        form_of(plan),
        (w for w in plan.content["warnings"] if w["code"] == "direction_omitted"),
    )
    assert f"Bemærk: {danish(cautions.WITHOUT_GRADIENTS, id=added(plan).pk)}" in form
    assert f"Advarsel: {danish(cautions.DIRECTION_OMITTED, **omitted['message']['values'])}" in form


def test_a_lifting_before_the_end_and_its_earliest_time(crew, straight):
    old, earliest = added(secure(crew, short_la())), timezone.now() + timedelta(days=1)
    form = form_of(crew.sign(planning.create_lifting(actor=crew.planner, lift=[old.pk], not_before=earliest)))
    assert f"Ingen relægruppe må kobles op før {when(earliest)}." in form
    assert f"Advarsel: {danish(cautions.BEFORE_END, id=old.pk)}" in form


def test_each_edition_keeps_how_the_la_stood_then(crew, straight):
    plan = make(crew, short_la(), to=State.READY)
    assert f"{stood(plan)} Planlagt, IKKE BESKYTTET." in form_of(plan)
    assert f"{stood(crew.switch(plan))} Ikke afprøvet, ikke sikret." in form_of(plan)
    assert f"{stood(crew.accept(plan))} Sikret." in form_of(plan)
    assert "Sikret" not in words_of(plan.editions.first())
    make(crew, la(), to=State.SWITCHING)
    assert " pr. " not in words_of(plan.editions.last())


def test_a_released_acceptance_is_named_as_the_basis(crew, straight):
    plan = secure(crew, short_la())
    as_released(plan)
    old = added(plan)
    conditions.change_period(actor=crew.planner, condition=old, starts=old.starts, ends=None, reason="x")
    assert f"{stood(plan)} Sikret. Grundlag: Godkendelsen i en tidligere Laplan-version" in form_of(plan)


def test_a_reading_too_high_after_acceptance_and_the_new_test_each_issue_an_edition(crew, straight):
    plan = secure(crew, short_la())
    (route, interval), accepted = first_spot(plan), plan.editions.count()
    testing.record_readings(actor=crew.stationmaster, plan=plan, route=route, readings={interval: "120"})
    paper = printed(plan)
    assert f"{stood(plan)} IKKE BESKYTTET." in paper
    assert "La70 120 " in paper
    assert "Skal afprøves igen" in paper
    again = {line.step["relay_group"] for line in current_sheet(plan)[0].lines}
    assert paper.count(", afprøvet") == plan.groups.count() - len(again) > 0
    for sheet in (each for each in current_sheet(plan) if not each.passed):
        readings = {line.step["interval"]: line.expected for line in sheet.lines}
        testing.record_readings(
            actor=crew.stationmaster, plan=plan, route=sheet.name, train="777", readings=readings
        )
    paper = printed(plan)
    assert f"{stood(plan)} Sikret." in paper
    assert "Bestået: tog 777" in paper
    assert "Tognr: 41235 Dato" in paper
    assert "Skal afprøves igen" not in paper
    testing.record_readings(
        actor=crew.stationmaster, plan=plan, route=sheet.name, train="8", readings=readings
    )
    plan.refresh_from_db()
    assert (plan.editions.count(), audit.faults()) == (accepted + 2, [])


def test_a_group_put_back_is_secured_on_paper_with_its_new_test(crew, straight):
    plan = secure(crew, short_la())
    for position in ("N-H", "La-H"):
        deviations.report_position(actor=crew.technician, relay_group="U120", position=position)
    accepted = plan.editions.count()
    for sheet in (each for each in current_sheet(plan) if not each.passed):
        readings = {line.step["interval"]: line.expected for line in sheet.lines}
        testing.record_readings(
            actor=crew.stationmaster, plan=plan, route=sheet.name, train="777", readings=readings
        )
    assert plan.editions.count() == accepted + 1
    assert f"{stood(plan)} Sikret." in words_of(plan.editions.last())


def test_a_drivers_report_reaches_the_paper_when_it_is_too_high(crew, straight):
    plan = secure(crew, short_la())
    (route, interval), accepted = first_spot(plan), plan.editions.count()
    report = {"actor": crew.stationmaster, "route": route, "interval": interval, "train": "555"}
    driver_reports.report_reading(**report, reading="La70")
    assert plan.editions.count() == accepted
    driver_reports.report_reading(**report, reading="120")
    paper = printed(plan)
    assert f"{stood(plan)} IKKE BESKYTTET." in paper
    assert f"” ({route}), tog 555, {interval} viste 120, for højt" in paper
    assert "Skal afprøves igen" in paper


@pytest.mark.parametrize("purpose", ["establish", "lift"])
def test_a_la_that_cannot_be_calculated_is_printed_as_held(crew, straight, purpose):
    steep, nearby = added(secure(crew, short_la())), la("B", ("12.600", "12.700"), speed=70)
    other = added(secure(crew, nearby)) if purpose == "lift" else None
    dataset = case_dataset("straight")
    level, *rest = dataset.gradients
    fall = replace(level, from_m=11300, to_m=11400, permille=Decimal(-28))
    publish(
        replace(dataset, gradients=(replace(level, to_m=11300), fall, replace(level, from_m=11400), *rest))
    )
    plan = planning.create_lifting(actor=crew.planner, lift=[other.pk]) if other else make(crew, nearby)
    paper = printed(crew.carry(plan))
    assert "70 km/t Kan ikke beregnes" in paper
    assert f"La nr. {steep.pk} pr. {when(plan.editions.last().issued_at)}: IKKE BESKYTTET" in paper
    assert "Sporplan med omskifternes stilling" in paper
    assert "på grund af en afvigelse:" not in paper
    assert other or f"kontrollen omfatter La nr. {steep.pk}, som ikke kan beregnes" in paper


def test_a_corrected_finding_is_no_deviation(crew, straight):
    plan = make(crew, short_la(), to=State.READY)
    sent = {"actor": crew.technician, "relay_group": "U120"}
    reports.deliver(**sent, key="first-finding", kind="found", plan=plan, position="La-L")
    reports.deliver(**sent, key="its-correction", kind="position", position="N-H", correction=True)
    paper = printed(crew.switch(plan))
    assert "Rettelse: U120 (" in paper
    assert "blev meldt fundet i La-L. Sikringsteknikeren har trukket meldingen tilbage." in paper
    assert "meldingen om U120 i La-L er trukket tilbage" in paper
    assert "Afvigelse:" not in paper


def test_a_raise_that_was_ordered_and_never_reported_is_among_the_events(crew, straight):
    lifting = crew.sign(
        planning.create_lifting(actor=crew.planner, lift=[added(secure(crew, short_la())).pk])
    )
    switching.report_found(actor=crew.technician, plan=lifting, relay_group="U120", found="La-H")
    make(crew, la(), to=State.SWITCHING)
    with translation.override("da"):
        assert f"{action_label(RAISE_UNREPORTED)}: U120 i N-H" in words_of(lifting.editions.last())


def test_the_routes_of_a_la_that_is_not_begun_are_left_to_the_test_sheet(crew, straight):
    form = form_of(make(crew, short_la(), to=State.READY))
    assert "Togvejene er ikke afprøvet." in form and "Disse togveje skal afprøves" not in form
