"""Every form that overwrites something is refused if that has changed since it was opened.

A new page that takes posts fails the last test until it has a case here, or a reason to need none.
"""

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from functools import partial

import pytest
from django.urls import resolve, reverse

from laplan.accounts import services as accounts
from laplan.accounts.models import Role
from laplan.operations.locks.inspections import record_inspection
from laplan.plans.models import Event, State
from laplan.plans.services import approval, conditions, deviations, planning
from laplan.register import drafts
from tests.accounts.test_routes import routes
from tests.database import publish_case
from tests.operations.la_list.support import entry, without_drive
from tests.pages.plans.support import Page, Visitor
from tests.plans.support import NIGHT, added, la, make, repeat, secure
from tests.register.support import draft_of, edit, renamed, with_layout, with_roles

LATER = datetime(2031, 5, 1, 10, tzinfo=UTC)
CASES = {}
NEED_NONE = {
    "stores nothing": """
        accounts:people accounts:logout accounts:login accounts:reset set_language documents:verify
        accounts:second_factor accounts:ask_passkey accounts:answer_passkey
        accounts:sso_login accounts:sso_return accounts:sso_ask accounts:sso_send accounts:sso_connect
        plans:detail plans:events plans:freshness plans:series plans:review""",
    "only adds": """
        plans:new lalist:add_entry accounts:add_person accounts:tokens accounts:reset_link register:upload
        documents:restored register:copy register:new_row field:report board:acknowledge plans:driver_report
        plans:acknowledge board:acknowledge_alarms attachments:attach""",
    "can be done once, and the service refuses a second": """
        lalist:withdraw_entry accounts:revoke_token accounts:password accounts:reset_confirm board:close
        accounts:passkeys accounts:add_passkey accounts:remove_passkey
        accounts:sso_welcome accounts:sso_tie accounts:sso_untie
        attachments:detach locks:new plans:receive transitions:plan""",
    "carries the digest or round of what it shows": """
        plans:validate field:sign testing:sheet testing:note testing:accept testing:copy locks:confirm
        register:existing register:approve board:hand_over board:take_over plans:check_path
        plans:series_validate""",
}


@dataclass
class Case:
    """The form is on `page` and posts to the view with `args`. The coordinator does `meanwhile`."""

    args: list
    meanwhile: Callable
    told: str
    typed: dict = field(default_factory=dict)
    page: str = ""
    query: str = ""
    also_sent: dict = field(default_factory=dict)
    by: str = "planner"
    then: int = 302


def case(view, network="straight"):
    def register(function):
        CASES[f"{view} {function.__name__}"] = view, network, function
        return function

    return register


def address(name, *args):
    return reverse(name, args=[getattr(each, "pk", each) for each in args])


def prolong(crew, condition):
    period = {"starts": condition.starts, "ends": LATER, "reason": "Forsinket"}
    return partial(conditions.change_period, actor=crew.coordinator, condition=condition, **period)


def speed_up(crew, plan):
    return partial(planning.edit_plan, actor=crew.coordinator, plan=plan, conditions=[la(speed=70)])


@case("plans:condition")
def period(crew):
    old = added(secure(crew, la(ends=None)))
    typed = {"ends": "2031-04-01T10:00", "reason": "Mit"}
    return Case([old], prolong(crew, old), "Ends: from “–” to “1 May 2031 12:00”", typed)


@case("plans:change")
def change_after_a_new_period(crew):
    old = added(secure(crew))
    return Case([old], prolong(crew, old), "to “1 May 2031 12:00”", {"speed": "50"})


@case("plans:change")
def change_after_another(crew):
    old = added(secure(crew))
    other = partial(conditions.change_condition, actor=crew.coordinator, condition=old, new=la(speed=70))
    return Case([old], other, "Type A, 70 km/h", {"speed": "50"})


@case("plans:lift")
def lift(crew):
    old = added(secure(crew))
    return Case([], prolong(crew, old), "to “1 May 2031 12:00”", query=f"?condition={old.pk}")


@case("plans:edit")
def edit_a_draft(crew):
    plan = make(crew)
    return Case([plan], speed_up(crew, plan), "to “Type A, 70 km/h", {"cause": "Mit"})


@case("plans:edit")
def edit_a_cancelled_plan(crew):
    plan = make(crew)
    cancel = partial(planning.cancel, actor=crew.coordinator, plan=plan, reason="Aflyst")
    return Case([plan], cancel, "Reason: Aflyst", {"cause": "Mit"}, then=409)


@case("plans:edit")
def edit_a_lifting(crew):
    one, other = added(secure(crew)), added(secure(crew, la(track="2")))
    plan = planning.create_lifting(actor=crew.planner, lift=[one.pk])
    swap = partial(planning.edit_plan, actor=crew.coordinator, plan=plan, lift=[other.pk])
    return Case([plan], swap, f"La to lift: from “{one}” to “{other}”")


@case("plans:recalculate")
def recalculate(crew):
    plan = make(crew)
    sign = partial(approval.sign, actor=crew.coordinator, plan=plan, digest=plan.digest, password="demo")
    return Case([plan], sign, "State: from “Draft” to", page=address("plans:detail", plan))


@case("plans:by_hand")
def by_hand(crew):
    plan = make(crew, la(speed=50))
    typed = {"relay_group": "U120", "position": "La-L", "reason": "Mit"}
    return Case([plan], speed_up(crew, plan), "U120: from “La-M” to “La-H”", typed)


@case("plans:cancel")
def cancel(crew):
    plan = make(crew)
    return Case([plan], speed_up(crew, plan), "Plan edited", {"reason": "Mit"})


@case("plans:sign")
def sign(crew):
    plan = make(crew)
    more = {"page": address("plans:detail", plan), "also_sent": {"password": "demo"}}
    return Case([plan], speed_up(crew, plan), "to “Type A, 70 km/h", **more)


@case("plans:reject")
def reject(crew):
    plan = make(crew, la("B"), to=State.AWAITING_VALIDATION)

    def mend():
        planning.edit_plan(actor=crew.coordinator, plan=plan, conditions=[la("B", speed=50)])
        crew.carry(plan, State.AWAITING_VALIDATION)

    page = address("plans:review", plan)
    return Case([plan], mend, "to “Type B, 50 km/h", {"reason": "Mit"}, page, by="validator")


@case("plans:copy")
def copy(crew):
    plan = make(crew)
    return Case([plan], speed_up(crew, plan), "to “Type A, 70 km/h", {"cause": "Mit"})


@case("plans:series_recalculate")
def on_a_series(crew, **more):
    series, plans = repeat(crew, 2)
    return Case([series], speed_up(crew, plans[1]), "to “Type A, 70 km/h", **more)


@case("plans:series_cancel")
def cancel_a_series(crew):
    return on_a_series(crew, typed={"reason": "Mit"})


@case("plans:series_sign")
def sign_a_series(crew):
    return on_a_series(crew, also_sent={"password": "demo"})


@case("plans:series_reject")
def reject_a_series(crew):
    series, plans = repeat(crew, 2, la("B", **NIGHT), to=State.AWAITING_VALIDATION)

    def mend():
        planning.edit_plan(actor=crew.coordinator, plan=plans[1], conditions=[la("B", speed=50)])
        crew.carry(plans[1], State.AWAITING_VALIDATION)

    return Case([series], mend, "to “Type B, 50 km/h", {"reason": "Mit"}, by="validator")


@case("plans:follow_up")
def follow_up(crew):
    plan = secure(crew)
    return Case([plan], prolong(crew, added(plan)), "Period changed", page=address("plans:detail", plan))


@case("plans:tell_coordinator")
def tell(crew):
    plan = make(crew, to=State.READY)
    again = partial(planning.recalculate, actor=crew.coordinator, plan=plan)

    def sign_anew():
        crew.carry(again(), State.READY)

    return Case([plan], sign_anew, "Plan recalculated", {"coordinator": "Mit"}, address("plans:detail", plan))


@case("plans:cause")
def cause(crew):
    found = deviations.report_position(actor=crew.technician, relay_group="U120", position="La-L")
    stay = {"deviation": found, "cause": "Skinnebrud", "resolution": "stay"}
    typed = {"cause": "Mit", "resolution": "go_back"}
    return Case(
        [found], partial(deviations.record_cause, actor=crew.coordinator, **stay), "is to stay", typed
    )


@case("lalist:day")
def issue(crew):
    add = partial(entry, crew, starts=LATER, ends=None)
    return Case([], add, "Begge spor spærret", query="?date=2031-05-01", by="coordinator")


def new_phone(crew, user):
    details = {name: getattr(user, name) for name in accounts.RECORDED[1:-1]} | {"phone": "11 22"}
    return partial(accounts.update_user, actor=with_roles(crew.coordinator, Role.ADMIN), user=user, **details)


def approve(crew):
    days = {"valid_from": date(2031, 1, 1), "valid_to": date(2031, 2, 1)}
    actor = with_roles(crew.coordinator, Role.ADMIN)
    return partial(accounts.add_approval, actor=actor, user=crew.validator, type="B", **days)


@case("accounts:profile")
def profile(crew):
    told = f"Phone: from “{crew.planner.phone}” to “11 22”"
    return Case(
        [], new_phone(crew, crew.planner), told, {"email": "a@example.org"}, also_sent={"password": "demo"}
    )


@case("accounts:person")
def person(crew):
    return Case([crew.planner], new_phone(crew, crew.planner), "to “11 22”", {"name": "Mit"}, by="admin")


@case("accounts:set_active")
def deactivate(crew):
    more = {"page": address("accounts:person", crew.planner), "also_sent": {"active": "no"}, "by": "admin"}
    return Case([crew.planner], new_phone(crew, crew.planner), "to “11 22”", **more)


@case("accounts:add_approval")
def add_approval(crew):
    typed = {"type": "C", "valid_from": "2032-01-01", "valid_to": "2032-02-01"}
    page = address("accounts:person", crew.validator)
    return Case([crew.validator], approve(crew), "Last day: 1 Feb 2031", typed, page, by="admin")


@case("accounts:end_approval")
def end_approval(crew):
    page = address("accounts:person", crew.validator)
    return Case([crew.validator.approvals.get()], approve(crew), "approval added", page=page, by="admin")


def rename_line(crew, draft, **more):
    return partial(edit, with_roles(crew.coordinator, Role.ADMIN), draft, "lines", 1, name="Ny", **more)


@case("register:row")
def row(crew):
    draft = draft_of(crew.planner, renamed())
    return Case(
        ["lines", 1], rename_line(crew, draft), "to “Ny”", {"name": "Mit"}, query=f"?draft={draft.pk}"
    )


@case("register:row")
def deleted_row(crew):
    draft = draft_of(crew.planner, renamed())
    delete = partial(edit, with_roles(crew.coordinator, Role.ADMIN), draft, "ends", 1, delete=True)
    return Case(["ends", 1], delete, "no longer in the table", query=f"?draft={draft.pk}")


@case("register:discard")
@case("register:publish")
def whole_draft(crew):
    draft = draft_of(crew.planner, renamed())
    return Case([draft], rename_line(crew, draft), "to “81, Ny”", page=address("register:draft", draft))


@case("register:drop_unfinished")
def drop_unfinished(crew):
    draft = edit(crew.planner, draft_of(crew.planner, renamed()), "routes", 1, delete=True, hold=True)
    more = rename_line(crew, drafts.still_open(draft), hold=True)
    return Case([draft], more, "to “81, Ny”", page=address("register:draft", draft))


@case("register:derive")
def derive(crew):
    draft = edit(crew.planner, draft_of(crew.planner, with_layout()), "signals", 3, km="4,750", hold=True)
    return Case(
        [draft], rename_line(crew, draft, hold=True), "to “40, Ny”", also_sent={"replace_routes": "on"}
    )


def fault(crew, lock):
    found = {"inspected_by": "Tekniker", "in_order": False, "remark": "Bolt", "recipient": "ny@example.org"}
    return partial(record_inspection, actor=crew.coordinator, lock=lock, **found)


@case("locks:detail", "bilag1")
def inspection(crew):
    lock, told = without_drive(crew), "from “tsa@example.org” to “ny@example.org”"
    return Case([lock], fault(crew, lock), told, {"in_order": "yes"}, by="stationmaster")


@case("locks:release", "bilag1")
def release(crew):
    lock = without_drive(crew)
    return Case(
        [lock], fault(crew, lock), "In order: No", page=address("locks:detail", lock), by="stationmaster"
    )


def form_for(page, target, here):
    """The last form on the page that posts to `target`."""
    posts = zip(page.actions, page.forms, strict=True)
    wanted = (target, target.partition("/?")[2] and f"?{target.partition('/?')[2]}")
    return [form for action, form in posts if (action or here) in wanted and "seen_event" in form][-1]


@pytest.mark.parametrize("name", CASES)
def test_a_form_is_refused_with_the_difference_and_then_takes_effect_once(name, people, crew):
    view, network, prepare = CASES[name]
    publish_case(network)
    given = prepare(crew)
    client, target = Visitor(getattr(people, given.by)).client, address(view, *given.args) + given.query
    here = given.page or target
    form = form_for(Page(client.get(here)), target, here) | given.typed
    given.meanwhile()
    events = Event.objects.count()

    refusal = Page(client.post(target, form | given.also_sent))
    assert (refusal.status, Event.objects.count()) == (409, events)
    assert given.told in refusal.text and f"({crew.coordinator.name}, " in refusal.text
    form = form_for(refusal, target, target)
    assert {name: form[name] for name in given.typed} == {name: [v] for name, v in given.typed.items()}

    assert client.post(target, form | given.also_sent).status_code == given.then
    stored = Event.objects.count()
    assert (stored > events) == (given.then == 302)
    assert client.post(target, form | given.also_sent).status_code == given.then
    assert Event.objects.count() == stored


def test_a_typing_error_does_not_hide_the_change(people, crew, straight):
    given, planner = period(crew), Visitor(people.planner)
    form = planner.get("condition", *given.args).form("reason")
    given.meanwhile()
    page = planner.post("condition", *given.args, data=form)
    assert page.status == 400
    assert planner.post("condition", *given.args, data=page.form("reason") | given.typed).status == 409


def test_changes_to_other_things_refuse_nothing(people, crew, straight):
    given, planner = period(crew), Visitor(people.planner)
    form = planner.get("condition", *given.args).form("reason") | given.typed
    prolong(crew, added(secure(crew, la(track="2"))))()
    for seen, status in (("x", 400), ("9999", 409), (form["seen_event"], 200)):
        assert planner.post("condition", *given.args, data=form | {"seen_event": seen}).status == status


def test_a_row_that_has_only_moved_is_found_again(people, straight):
    draft, client = draft_of(people.planner, renamed()), Visitor(people.planner).client
    target = f"{address('register:row', 'ends', 2)}?draft={draft.pk}"
    form = Page(client.get(target)).form("signal")
    edit(people.admin, draft, "ends", 1, delete=True)
    assert client.post(target, form | {"delete": "now"}).status_code == 302
    assert Event.objects.last().before["cells"][0] == form["signal"][0]


def test_every_page_that_takes_a_post_has_a_case_or_a_reason(people, straight):
    client = Visitor(with_roles(people.admin, *Role.values)).client
    client.raise_request_exception = False
    taking = {
        name
        for name, path in routes()
        if not name.startswith(("api:", "health-"))
        and re.search(r"POST|posted\(", inspect.getsource(inspect.getmodule(resolve(path).func)))
        and (name == "accounts:logout" or client.post(path).status_code != 405)
    }
    excused = {name for names in NEED_NONE.values() for name in names.split()}
    assert taking - {view for view, *_rest in CASES.values()} == excused
