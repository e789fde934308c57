import re
from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from laplan.accounts.models import Approval
from laplan.demo.rehearsal import fresh
from laplan.operations.locks.inspections import record_inspection
from laplan.operations.overview.inbox import Kind, Urgency, waiting_for
from laplan.pages.home.items import OFFERS
from laplan.pages.templatetags.laplan import when
from laplan.plans.models import Plan, State
from laplan.plans.services import acceptance, alerts, approval, conditions, deviations, planning, testing
from laplan.register.drafts import draft_from
from tests.operations.support import hours, overdue_la, person, row, uninspected_lock
from tests.plans.support import added, la, la_for_c, lift, make, secure


def items(user):
    return waiting_for(user, timezone.now())


def kinds(user):
    return [item.kind for item in items(user)]


def test_a_plan_waits_for_one_role_at_a_time(crew, people, straight):
    def waiting():
        return {name: kinds(user) for name, user in vars(people).items() if kinds(user)}

    plan = make(crew, la("B"))
    assert waiting() == {"planner": [Kind.DRAFT]}
    approval.reject(actor=crew.validator, plan=crew.sign(plan), reason="Forkert km")
    assert waiting() == {"planner": [Kind.REJECTED]}
    assert items(crew.planner)[0].detail == "Forkert km"
    alerts.acknowledge_plan(actor=crew.coordinator, plan=crew.sign(fresh(plan)))
    for state, expected in (
        (State.AWAITING_VALIDATION, {"validator": [Kind.VALIDATE]}),
        (State.READY, {"technician": [Kind.SWITCH]}),
        (State.SWITCHING, {"technician": [Kind.GO_ON_SWITCHING]}),
        (State.AWAITING_TEST, {"stationmaster": [Kind.TEST]}),
        (State.ACCEPTED, {}),
    ):
        crew.carry(plan, state)
        assert waiting() == expected
    lifting = lift(crew, added(plan))
    assert waiting() == {"coordinator": [Kind.RECEIVE]}
    acceptance.receive_lifting(actor=crew.coordinator, plan=lifting)
    assert waiting() == {}


def test_the_most_urgent_comes_first(crew, straight):
    later, soon, now = (make(crew, la(starts=hours(each)), to=State.READY) for each in (30, 1, -1))
    assert [(item.plan, item.urgency) for item in items(crew.technician)] == [
        (now, Urgency.NOW),
        (soon, Urgency.SOON),
        (later, Urgency.LATER),
    ]


def test_a_validator_sees_only_what_they_may_validate(crew, straight):
    today = timezone.localdate()
    only_b, lapsed = person("b", "validator"), person("lapsed", "validator")
    maker, signer = (person(name, "validator", "planner", password=crew.planner.password) for name in "ms")
    for user, kind, last in ((only_b, "B", 0), (lapsed, "C", -1), (maker, "C", 0), (signer, "C", 0)):
        Approval.objects.create(
            user=user, type=kind, valid_from=today - timedelta(9), valid_to=today + timedelta(last)
        )
    b = planning.create_plan(actor=maker, conditions=[la("B")])
    approval.sign(actor=signer, plan=b, digest=b.digest, password="demo")
    c = make(crew, la_for_c(), to=State.AWAITING_VALIDATION)
    seen = [[item.plan for item in items(user)] for user in (crew.validator, only_b, lapsed, maker, signer)]
    assert seen == [[b, c], [b], [], [c], [c]]


def test_copies_wait_until_signed_even_after_acceptance(crew, straight):
    plan = make(crew, la_for_c(), to=State.AWAITING_TEST)
    assert kinds(crew.technician) == [Kind.INDICATOR]
    plan = crew.test(plan)
    acceptance.accept(actor=crew.stationmaster, plan=plan, digest=plan.digest, password="demo")
    assert kinds(crew.technician) == [Kind.COPIES]
    for house in testing.unsigned_copies(plan):
        assert house in items(crew.technician)[0].detail
        testing.sign_copy(
            actor=crew.technician, plan=plan, relay_house=house, digest=plan.digest, password="demo"
        )
    assert kinds(crew.technician) == []


def test_an_overdue_or_superseded_la_waits_until_its_lifting_is_signed(crew, straight):
    old = added(secure(crew, overdue_la()))
    assert kinds(crew.planner) == [Kind.OVERDUE]
    crew.carry(conditions.change_condition(actor=crew.planner, condition=old, new=la(speed=50)))
    assert kinds(crew.planner) == [Kind.SUPERSEDED]
    lifting = lift(crew, old, to=State.DRAFT)
    assert [item.mended_by for item in items(crew.planner)] == [lifting]
    crew.sign(lifting)
    assert kinds(crew.planner) == []


def test_a_stray_group_needs_a_cause_and_then_restoring(crew, straight, get):
    found = deviations.report_position(actor=crew.technician, relay_group="U90", position="La-M")
    assert kinds(crew.planner) == [Kind.CAUSE]
    deviations.record_cause(actor=crew.planner, deviation=found, cause="Glemt", resolution="go_back")
    assert "/plans/lift/?restore=U90" in get(crew.planner, "/")
    planning.create_lifting(actor=crew.planner, restore=["U90"])
    assert kinds(crew.planner) == [Kind.DRAFT]


def test_a_follow_up_is_offered_once_and_with_a_token_of_the_session(crew, straight):
    plan = secure(crew)
    deviations.report_position(actor=crew.technician, relay_group="U120", position="N-H")
    assert kinds(crew.coordinator) == [Kind.FOLLOW_UP, Kind.ALERT, Kind.CAUSE, Kind.ACKNOWLEDGE]
    address = reverse("plans:follow_up", args=[plan.pk])
    for _session in range(2):
        client = Client(enforce_csrf_checks=True)
        client.force_login(crew.planner)
        token = re.search(f'action="{address}"><input [^>]*value="(\\w+)"', client.get("/").text)[1]
    assert client.post(address, {"csrfmiddlewaretoken": token}).status_code == 302
    assert address not in client.get("/").text
    assert items(crew.planner)[0].mended_by == Plan.objects.first() != plan


def test_a_station_master_sees_the_work_of_their_own_stations(crew, training, get):
    plan = make(crew, la(line="85", track="2", km=("19.000", "19.100"), locked_points={"Und01": "left"}))
    crew.sign(plan)
    make(crew, la(line="89", km=("6.250", "6.350")), to=State.READY)
    noted = make(crew, la(line="85", track="2", km=("9.100", "9.200")), to=State.READY)
    crew.turn(noted, noted.groups.first().relay_group, found="La-H")
    uninspected_lock(crew, "Gre01", days=8)

    assert set(kinds(crew.stationmaster)) == {Kind.LOCKS, Kind.TRANSITION, Kind.NOTE, Kind.INSPECTION}
    assert kinds(person("own", "stationmaster", stations=fresh(noted).stations)) == [Kind.NOTE]
    assert kinds(person("far", "stationmaster", stations=["Kj"])) == []
    assert Kind.INSPECTION in kinds(crew.technician)
    assert "must first confirm that points Und01" in get(crew.technician, "/")
    for address in re.findall(r'class="button[^"]*" href="([^"]+)" aria-d', get(crew.stationmaster, "/")):
        get(crew.stationmaster, address)


def test_the_administrator_sees_drafts_and_lapsing_approvals(people, straight, get):
    Approval.objects.update(valid_to=timezone.localdate() + timedelta(5))
    link = reverse("register:draft", args=[draft_from(actor=people.admin, revision=straight).pk])
    page = get(people.admin, "/")
    assert link in page
    assert reverse("accounts:person", args=[people.validator.pk]) in page
    assert link in get(people.coordinator, "/")
    assert link not in get(people.planner, "/")


@pytest.mark.parametrize(
    ("role", "advice"),
    [
        ("planner", "press “New La”"),
        ("validator", "See your approvals"),
        ("technician", "report it from its relay house"),
        ("stationmaster", "See what is coming"),
        ("coordinator", "Keep the board open"),
        ("admin", "Import and publish a network first"),
    ],
)
def test_a_new_installation_says_what_to_do_next(people, get, role, advice):
    assert advice in get(getattr(people, role), "/")
    for name in ("board", "archive", "past", "notifications"):
        get(getattr(people, role), reverse(f"board:{name}"))


def test_every_kind_of_work_has_an_action():
    assert set(OFFERS) == set(Kind)


def test_a_lifting_for_later_shows_its_time_and_does_not_look_due(crew, straight, get, time_machine):
    old, later = added(secure(crew)), hours(1)
    lifting = planning.create_lifting(actor=crew.planner, lift=[old.pk], not_before=later)
    assert "/plans/lift/" in row(get(crew.planner, reverse("board:board")), old)
    crew.carry(lifting, State.READY)
    shown = row(get(crew.planner, reverse("board:board")), old)
    assert f"Open plan {lifting.number}" in shown and "/plans/lift/" not in shown
    page = get(crew.technician, "/")
    assert f"No group is raised before {when(later)}" in page
    assert "Begin switching" not in page and "button primary" not in page
    time_machine.move_to(hours(2))
    assert "Begin switching" in get(crew.technician, "/")


@pytest.mark.parametrize("counted_on", [False, True])
def test_a_failed_lock_is_shown_until_an_inspection_finds_it_sound(crew, training, get, counted_on):
    lock, inspectors = uninspected_lock(crew, "Und01", days=1), (crew.technician, crew.stationmaster)
    if counted_on:
        needing = la(line="85", track="2", km=("19.000", "19.100"), locked_points={"Und01": "left"})
        approval.confirm_locks(actor=crew.stationmaster, plan=crew.sign(make(crew, needing)))
    pages = (reverse("locks:list"), reverse("locks:detail", args=[lock.pk]))
    assert "Required with “Not in order”" in get(crew.technician, pages[1])
    for in_order, rows in ((False, 1), (True, 0)):
        record_inspection(
            actor=crew.technician, lock=lock, inspected_by="T", in_order=in_order, remark="Bolt"
        )
        assert [get(user, "/").count("A lock must be mended") for user in inspectors] == [rows, rows]
        assert [get(crew.technician, page).count("found a fault") for page in pages] == [rows, rows]
        assert (Kind.MEND_LOCK in kinds(crew.technician)) == (counted_on and not in_order)
        assert kinds(person(f"far{rows}", "stationmaster", stations=["Kj"])) == []
