"""What the PDF says in each turn of a plan's life. These read the HTML, as rendering it is slow."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from laplan.documents import la_numbers
from laplan.documents.parts import calculation, readings
from laplan.documents.parts.wording import when
from laplan.documents.printing import html_of
from laplan.documents.snapshot import Snapshot
from laplan.plans.models import State
from laplan.plans.onsite.sheet import current_sheet
from laplan.plans.services import approval, conditions, deviations, planning, testing
from tests.database import case_dataset, publish
from tests.documents.support import HOSTILE, words_of
from tests.plans.support import added, la, lift, lock, make, secure


def newest(plan):
    return words_of(plan.editions.last())


def marks(plan):
    return [list(Snapshot.of(edition).marks())[1:] for edition in plan.editions.all()]


def test_an_edition_reads_the_same_however_late(crew, straight):
    plan = make(crew, la("B"), to=State.AWAITING_VALIDATION)
    at_once = html_of(Snapshot.of(plan.editions.get()))
    crew.carry(plan)
    condition = added(plan)
    conditions.change_period(
        actor=crew.planner, condition=condition, starts=condition.starts, ends=None, reason="x"
    )
    lift(crew, condition)
    crew.planner.company = "Another"
    crew.planner.save()
    dataset = case_dataset("straight")
    publish(replace(dataset, stations=tuple(replace(row, name="Renamed") for row in dataset.stations)))
    assert html_of(Snapshot.of(plan.editions.first())) == at_once


def test_a_plan_is_marked_until_validated_and_once_replaced(crew, straight):
    old = secure(crew, la("B"))
    new = make(crew, la(km=("12.400", "12.500")), to=State.SWITCHING)
    assert marks(old) == [["IKKE VALIDERET"], [], [], [], [f"AFLØST AF {new.number}"]]
    assert f"Afløst af nummer: {new.number}" in newest(old)
    assert f"Erstatter nummer: {old.number}" in newest(new)


def test_only_a_network_approved_for_operation_goes_unmarked(crew, straight):
    snapshot = Snapshot.of(make(crew, to=State.READY).editions.get())
    assert list(snapshot.marks()) == ["ØVELSE"]
    snapshot.content["revision"]["operational"] = True
    assert "ØVELSE" not in html_of(snapshot)


def test_groups_already_switched_and_their_deviations(crew, straight):
    old = secure(crew, la(speed=70))
    text = newest(secure(crew, la()))
    group = next(each for each in old.content["groups"] if each["relay_group"] == "U120")
    place = f"U120 ({group['relay_house']}, {group['field']}.{group['shelf']})"
    assert f"{place} i La-H" in text.partition("Allerede omkoblede relægrupper:")[2]
    assert f"står omskifteren i afvigende stilling La-H. {place}. Årsag: plan {old.number}. Noteret" in text
    assert "La70 La-H La-L La30" in text


def test_a_group_found_lower_than_recorded(crew, straight):
    plan = make(crew, la(speed=70), to=State.READY)
    plan = crew.switch(crew.turn(plan, "U120", found="La-L"))
    text = newest(plan)
    assert "Registreret i N-H. Årsagen er ikke fundet. Endnu ikke noteret." in text
    assert "stilles i La-L; planlagt: La-H." in text
    deviations.record_cause(
        actor=crew.planner, deviation=plan.deviations.get(), cause=HOSTILE, resolution="stay"
    )
    plan.refresh_from_db()
    deviations.note_deviations(actor=crew.stationmaster, plan=plan, digest=plan.digest, note=f"note{HOSTILE}")
    text = newest(crew.accept(plan))
    assert f"Årsag: {HOSTILE}." in text
    assert f"af STB: note{HOSTILE}" in text


def test_omitted_routes_and_who_decided(crew, straight):
    route = make(crew).content["routes"][0]["route"]
    plan = make(crew, la(omitted_routes=[route], omitted_by=HOSTILE), to=State.READY)
    assert f"undladt omkoblet: ”Lige bane: ad spor 1 mod Ligeå, km 10,000–11,000” ({route})" in newest(plan)
    assert f"({route}) (La nr. {added(plan).pk}). Bestemt af: {HOSTILE}" in newest(plan)


def test_locked_points_before_and_after_they_are_confirmed(crew, bilag1):
    interval = next(row for row in case_dataset("bilag1").intervals if row.interval == "D")
    area = replace(
        la(line=interval.line, track=interval.track), from_m=interval.from_m + 1, to_m=interval.to_m - 1
    )
    plan = make(crew, replace(area, locked_points={"01": "left"}), to=State.READY)
    line = f"Sporskifte aflåst: 01 til venstre (La nr. {added(plan).pk})."
    assert f"{line} Skal bekræftes" in newest(plan)
    lock(crew, "01", "left")
    approval.confirm_locks(actor=crew.stationmaster, plan=plan)
    assert f"{line} Bekræftet" in newest(crew.switch(plan))


def test_a_change_by_hand_and_a_void_signature(crew, straight):
    plan = make(crew, la(speed=70), to=State.READY)
    planning.set_by_hand(actor=crew.planner, plan=plan, relay_group="U120", position="La-L", reason=HOSTILE)
    text = newest(crew.sign(plan))
    assert f"stilles i La-L; beregnet: La-H. Begrundelse: {HOSTILE}" in text
    assert text.count("Bortfaldet") == 1


def test_warnings_are_in_danish(crew, straight):
    plan = make(crew, la(km=("8.100", "8.200")), to=State.READY)
    remarks = plan.content["warnings"] + plan.content["notes"]
    text = newest(plan)
    assert text.count("Advarsel:") + text.count("Bemærk:") == len(remarks) > 0
    assert remarks[0]["message"]["text"][:20] not in text


def test_a_changed_period_shows_both(crew, straight):
    plan = secure(crew)
    old = added(plan)
    ends = old.ends + timedelta(days=3)
    conditions.change_period(actor=crew.planner, condition=old, starts=old.starts, ends=ends, reason=HOSTILE)
    text = newest(plan)
    assert f"{when(old.starts)} {when(ends)} Banens tilstand" in text
    assert f"planlagt fra {when(old.starts)} til {when(old.ends)}. Begrundelse: {HOSTILE}" in text


def test_a_failed_reading_leaves_the_sheet_and_stays_in_the_events(crew, straight):
    plan = make(crew, to=State.AWAITING_TEST)
    route = current_sheet(plan)[0]
    readings = {line.step["interval"]: "120" for line in route.lines}
    testing.record_readings(
        actor=crew.stationmaster, plan=plan, route=route.name, train="<9>", readings=readings
    )
    form, _, history = newest(crew.carry(plan)).partition("Hændelser")
    assert "Tognr: 41235 Dato" in form
    assert "<9>" not in form
    assert "tog <9>" in history
    assert f"{next(iter(readings))} viste 120" in history


def test_a_lifting_lists_the_groups_that_go_back(crew, straight):
    plan = lift(crew, added(secure(crew)))
    text = newest(plan)
    assert "☒ Ophæv" in text
    assert text.count("La30 La-L N-H 120") == len(plan.content["groups"]) > 0
    assert "La type B og C): Ikke påkrævet" in text


def test_names_from_the_register_stay_text(crew):
    dataset = case_dataset("straight")
    named = ("lines", "stations", "relay_houses")
    tables = {table: tuple(replace(row, name=HOSTILE) for row in getattr(dataset, table)) for table in named}
    tables["intervals"] = tuple(replace(row, isolation=f"<img>{row.isolation}") for row in dataset.intervals)
    publish(replace(dataset, **tables))
    edition = make(crew, la("C"), to=State.READY).editions.last()
    assert "<img" not in html_of(Snapshot.of(edition))
    assert f"TIB-strækning: 81 {HOSTILE}" in words_of(edition)


def test_the_la_lists_number_is_asked_for_at_the_editions_time(crew, straight, monkeypatch):
    plan = make(crew, to=State.READY)
    issued = plan.editions.get().issued_at
    monkeypatch.setattr(la_numbers, "provider", None)
    la_numbers.register(lambda ids, at: {ids[0]: ["5001", "5014"]} if at == issued else {})
    assert "7 Årsag 5001, 5014" in newest(plan)


@pytest.mark.parametrize(("hour", "written"), [(0, "02.30 sommertid"), (1, "02.30 normaltid"), (2, "03.30")])
def test_the_hour_that_comes_twice_is_named(hour, written):
    assert when(datetime(2026, 10, 25, hour, 30, tzinfo=UTC)) == f"25.10.2026 {written}"


@pytest.mark.parametrize("source", ["Ikke BN1-170", "Ikke BN1-170."])
def test_the_braking_source_ends_in_one_full_stop(crew, straight, source):
    snapshot = Snapshot.of(make(crew, la("B"), to=State.AWAITING_VALIDATION).editions.get())
    snapshot.content["revision"]["braking_source"] = source
    assert "Bremsetabel: Ikke BN1-170. Den" in " ".join(html_of(snapshot).split())


def test_intervals_without_isolation_numbers_go_by_their_names(crew):
    dataset = case_dataset("straight")
    publish(replace(dataset, intervals=tuple(replace(row, isolation="") for row in dataset.intervals)))
    snapshot = Snapshot.of(make(crew, la("B"), to=State.AWAITING_VALIDATION).editions.get())
    names = ", ".join(snapshot.content["groups"][0]["intervals"])
    assert f'<td class="strong">{names}</td>' in html_of(snapshot)
    lines = [line for route in readings.routes(snapshot) for line in route["lines"]]
    rows = [row for table in calculation.calculations(snapshot) for row in table["rows"]]
    for shown in (lines, rows):
        assert shown and all(
            set(each["isolation"].split(", ")) <= set(snapshot.railway.intervals) for each in shown
        )


def test_the_paper_names_the_trains_that_the_test_needs(crew, straight):
    plan = make(crew, la(), la(track="2"), to=State.READY)
    assert "Afprøvningen kræver 2 tog. Kørsel 1:" in " ".join(newest(plan).split())
    runs = {row["route"]["track"]: row["runs"] for row in readings.routes(Snapshot.of(plan.editions.last()))}
    assert sorted(runs.values()) == ["1", "2"]
