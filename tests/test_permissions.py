"""Every role against every action in every state, through the API and through the pages.

The tables are written out from the workflow, and take nothing from the code that enforces it.
"""

from contextlib import contextmanager, suppress

import pytest
from django.apps import apps
from django.db import connection, transaction
from django.urls import NoReverseMatch, reverse

from laplan.demo.rehearsal import fresh
from laplan.plans.models import State
from laplan.plans.services import acceptance, approval, planning, switching
from laplan.plans.workflow import Action
from laplan.register.drafts import draft_from
from tests.api.support import ROOT, schema
from tests.doors import DONE, Api, Pages, Subject
from tests.plans.support import added, la, lift, lock, make, secure

AREA = ("1.450", "1.580")
ROLES = ["planner", "validator", "technician", "stationmaster", "coordinator", "admin"]
WHO = {
    "edit": "planner coordinator",
    "recalculate": "planner coordinator",
    "set-by-hand": "planner coordinator",
    "cancel": "planner coordinator",
    "sign": "planner coordinator",
    "validate": "validator",
    "reject": "validator",
    "confirm-locks": "stationmaster",
    "found": "technician",
    "switch": "technician",
    "sign-switching": "technician",
    "note-deviations": "stationmaster",
    "readings": "stationmaster technician",
    "sign-copy": "technician",
    "accept": "stationmaster",
    "follow-up": "planner coordinator",
    "receive": "coordinator",
    "tell-coordinator": "planner coordinator",
    "lift": "planner coordinator",
    "change": "planner coordinator",
    "change-period": "planner coordinator",
}

# What goes through. For any other action the right role gets 409. A wrong role always gets 403.
UNBEGUN = "edit recalculate set-by-hand cancel"
IN_FORCE = "lift change change-period"
UNDER_WAY = f"note-deviations follow-up tell-coordinator {IN_FORCE}"
ACCEPTED = f"follow-up readings tell-coordinator {IN_FORCE}"
WHEN = {
    "draft": f"{UNBEGUN} confirm-locks sign",
    "awaiting_validation": f"{UNBEGUN} confirm-locks validate reject tell-coordinator",
    "ready, locks not confirmed": f"{UNBEGUN} confirm-locks tell-coordinator",
    "ready": f"{UNBEGUN} found tell-coordinator",
    "switching, one group found": f"{UNDER_WAY} found switch",
    "switching, all groups done": f"{UNDER_WAY} sign-switching",
    "awaiting_test, by train": f"{UNDER_WAY} readings",
    "awaiting_test, by train, passed": f"{UNDER_WAY} readings accept",
    "awaiting_test, by indicator": f"{UNDER_WAY} readings",
    "awaiting_test, by indicator, passed": f"{UNDER_WAY} readings sign-copy accept",
    "accepted": ACCEPTED,
    "accepted, by indicator, copy not signed": f"{ACCEPTED} sign-copy",
    "accepted, a lifting": "receive tell-coordinator",
    "replaced": IN_FORCE,
    "cancelled": "",
}
# Actions that no plan's state governs: who may, the call, and the page.
KEEPERS = "stationmaster technician coordinator"
ON_A_SERIES = ("sign", "validate", "reject", "recalculate", "cancel")
OTHERS = [
    ("planner coordinator", "plans/", "plans:new"),
    ("planner coordinator", "plans/preview/", None),
    ("planner coordinator", "plans/compare/", None),
    ("planner coordinator", "plans/1/copy/", "plans:copy"),
    ("planner coordinator", "plans/1/repeat/", None),
    ("planner coordinator", "series/", None),
    *((WHO[each], f"series/1/{each}/", f"plans:series_{each}") for each in ON_A_SERIES),
    ("planner coordinator", "plans/1/attach/", "attachments:attach"),
    ("planner coordinator", "plans/1/detach/", None),
    ("planner coordinator", "deviations/1/record-cause/", "plans:cause"),
    ("technician", "positions/", "field:report"),
    ("technician", "reports/", "field:report"),
    ("technician", "exchanges/", "field:report"),
    ("technician", "exchanges/set/", "field:report"),
    ("stationmaster", "driver-reports/", None),
    ("coordinator", "alerts/1/close/", "board:close"),
    ("coordinator", "alarms/1/acknowledge/", "board:acknowledge_alarms"),
    ("coordinator", "handovers/", "board:hand_over"),
    ("coordinator", "handovers/1/acknowledge/", "board:take_over"),
    ("coordinator", "restores/later-pdf/", "documents:restored"),
    ("coordinator", "paper-plans/", "register:existing"),
    ("coordinator", "paper-plans/preview/", None),
    ("coordinator", "la-list/issue/", "lalist:day"),
    ("planner coordinator", "la-list/entries/", "lalist:add_entry"),
    ("planner coordinator", "la-list/entries/1/withdraw/", "lalist:withdraw_entry"),
    (KEEPERS, "locks/", "locks:new"),
    (KEEPERS, "locks/1/release/", "locks:release"),
    (KEEPERS, "locks/1/inspect/", "locks:detail"),
    ("stationmaster", "transitions/agreement/", None),
    ("stationmaster", "transitions/notification/", None),
    ("admin planner", "imports/", "register:upload"),
    ("admin planner", "drafts/", "register:copy"),
    ("admin planner", "drafts/1/publish/", "register:publish"),
    ("admin planner", "drafts/1/discard/", "register:discard"),
    ("admin planner", "drafts/1/derive-routes/", None),
    ("validator coordinator", "drafts/1/approve/", "register:approve"),
]
OPEN_TO_ALL = {
    "proofs/",
    "proofs/answer/",
    "token/",
    "tokens/1/revoke/",
    "notifications/1/acknowledge/",
    "documents/verify/",
}
# A refused report from a device is kept, and raised with the coordinator.
KEPT_OF_A_STRAY_REPORT = {"FieldReport", "FieldReport_events", "Event", "Alert", "Notification"}
# Whoever says how a switch stands is recorded, even when the plan refuses the step.
KEPT_OF_A_SIGHTING = {"Sighting", "Event"}
# The replaced plan's readings are too high for its successor, and are kept as a driver's report.
KEPT_OF_A_HIGH_READING = {"Event", "Alert", "Alarm", "Notification", "Edition"}


def expected(situation, action, role):
    state, by_indicator = situation.partition(",")[0], "indicator" in situation
    reader = "technician" if by_indicator else "stationmaster"
    takes_readings = "readings" in WHEN[situation].split()
    if role not in WHO[action].split() or (action == "readings" and takes_readings and role != reader):
        return 403
    if action == "sign-copy" and state in ("awaiting_test", "accepted") and not by_indicator:
        return 400  # No relay house keeps a copy of such a plan.
    return DONE if action in WHEN[situation].split() else 409


def kept_although_refused(situation, action):
    if action in ("found", "switch"):
        return KEPT_OF_A_SIGHTING
    return KEPT_OF_A_HIGH_READING if (situation, action) == ("replaced", "readings") else set()


def build(situation, crew):
    state = situation.partition(",")[0]
    locks = {"01": "left", "02": "right"}
    plan = make(crew, la("C" if "indicator" in situation else "B", AREA, locked_points=locks))
    for points, position in locks.items():
        lock(crew, points, position)
    if state == "cancelled":
        return planning.cancel(actor=crew.planner, plan=plan, reason="Forkert km")
    if state in ("draft", "awaiting_validation") or "not confirmed" in situation:
        return crew.carry(plan, State(state))
    approval.confirm_locks(actor=crew.stationmaster, plan=plan)
    plan = crew.carry(plan, State.READY)
    if "one group found" in situation:
        group = plan.groups.first().relay_group
        switching.report_found(actor=crew.technician, plan=plan, relay_group=group, found="N-H")
    elif "all groups done" in situation:
        crew.turn_groups(plan)
    elif "passed" in situation or "not signed" in situation:
        plan = crew.test(crew.switch(plan))
        if state == "accepted":
            acceptance.accept(actor=crew.stationmaster, plan=plan, digest=plan.digest, password="demo")
    elif "lifting" in situation:
        return lift(crew, added(crew.carry(plan)))
    elif state == "replaced":
        crew.turn_groups(plan, 1)
        secure(crew, la("A", AREA))
    else:
        crew.carry(plan, State(state))
    return plan


def everything():
    own = [apps.get_app_config(app) for app in ("plans", "operations", "register")]
    models = [model for app in own for model in app.get_models(include_auto_created=True)]
    rows = {}
    with connection.cursor() as cursor:
        for model in models:
            cursor.execute(f"SELECT * FROM {model._meta.db_table} ORDER BY 1")
            rows[model.__name__] = cursor.fetchall()
    return rows


@contextmanager
def undone(before):
    """Gives a set that afterwards names the tables which were changed. The changes are rolled back."""
    changed, statements = set(), set()

    def watch(execute, sql, *arguments):
        statements.add(sql.split()[0].upper())
        return execute(sql, *arguments)

    with transaction.atomic():
        with connection.execute_wrapper(watch):
            yield changed
        if statements - {"SELECT", "SAVEPOINT", "RELEASE", "ROLLBACK"}:
            changed.update(name for name, rows in everything().items() if rows != before[name])
        transaction.set_rollback(True)


def test_the_table_has_every_action_and_state():
    assert {action.replace("_", "-") for action in Action} <= WHO.keys()
    assert {situation.partition(",")[0] for situation in WHEN} == set(State)


def test_the_tables_have_every_call():
    calls = [path for path, methods in schema()["paths"].items() if "post" in methods]
    listed = {path for _roles, path, _page in OTHERS} | OPEN_TO_ALL
    on_plan = {f"{'conditions' if 'change' in each else 'plans'}/1/{each}/" for each in WHO.keys() - {"lift"}}
    assert {path.removeprefix(ROOT).replace("{id}", "1") for path in calls} == listed | on_plan


@pytest.mark.parametrize("role", ROLES)
def test_each_role_and_other_action(role, people, crew, bilag1):
    """The API turns a wrong role away before it looks at the input. Some pages look at the form first."""
    rows = {
        "locks:detail": lock(crew, "01", "left").pk,
        "register:discard": draft_from(actor=people.admin, revision=bilag1).pk,
    }
    forms = {"lalist:day": {"digest": "old"}, "locks:detail": {"inspected_by": "TEK", "in_order": "yes"}}
    api, pages = Api(getattr(people, role)), Pages(getattr(people, role))
    before = everything()
    for roles, path, page in OTHERS:
        allowed = role in roles.split()
        with undone(before) as changed:
            assert (api.post(path, {}) != 403) == allowed, path
            if page:
                arguments = [rows.get(page, 1)] if takes_an_id(page) else []
                assert (pages.post(page, arguments, forms.get(page, {})) != 403) == allowed, page
        assert allowed or not changed, path


def takes_an_id(page):
    with suppress(NoReverseMatch):
        return not reverse(page)
    return True


@pytest.mark.parametrize("situation", WHEN)
def test_each_role_and_action(situation, people, crew, bilag1):
    subject = Subject(fresh(build(situation, crew)))
    assert subject.plan.state == situation.partition(",")[0]
    doors = [(role, kind(getattr(people, role))) for kind in (Api, Pages) for role in ROLES]
    before, wrong = everything(), []
    for role, door in doors:
        for action in WHO:
            with undone(before) as changed:
                status = door.act(action, subject)
            kept = kept_although_refused(situation, action) if status == 409 else set()
            if not changed >= kept:
                wrong.append(f"{type(door).__name__}: {role} {action}: lost {kept - changed}")
            changed -= kept
            if isinstance(door, Pages) and action in ("found", "switch") and status == 409:
                changed -= KEPT_OF_A_STRAY_REPORT
            nothing_to_note = action == "note-deviations" and not subject.plan.deviations.exists()
            due = expected(situation, action, role)
            if status != due or bool(changed) != (due == DONE and not nothing_to_note):
                wrong.append(
                    f"{type(door).__name__}: {role} {action}: {status}, not {due}; changed {changed}"
                )
    assert not wrong, "\n".join(wrong)


@pytest.mark.parametrize("action", ["found", "switch"])
def test_a_refused_step_with_another_position_is_kept_from_a_technician_alone(action, people, crew, bilag1):
    subject = Subject(fresh(build("accepted", crew)))
    subject.to_find = subject.to_switch = (subject.rows[0].relay_group, "N-H")
    doors = [(role, kind(getattr(people, role))) for kind in (Api, Pages) for role in ROLES]
    follows, before = {"RecordedPosition", "Deviation", "Alert", "Alarm", "Notification"}, everything()
    for role, door in doors:
        with undone(before) as changed:
            status = door.act(action, subject)
        if role == "technician":
            changed -= {"FieldReport", "FieldReport_events"}
            assert (status, changed) == (409, KEPT_OF_A_SIGHTING | follows)
        else:
            assert (status, changed) == (403, set()), role
