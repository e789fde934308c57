import re

import pytest
from django.urls import reverse

from laplan.demo.rehearsal import fresh
from laplan.plans.models import Event, FieldReport, State
from laplan.plans.network.current import current_railway
from laplan.plans.services import planning
from tests.plans.support import added, la, la_for_c, lift, make, secure


def state_of(client, plan):
    return client.get(reverse("field:state", args=[plan.pk])).json()


def post_report(client, crew, plan, **more):
    group = plan.groups.first().relay_group
    fields = {"key": "k", "user": crew.technician.pk, "kind": "found", "plan": plan.pk, "relay_group": group}
    return client.post(reverse("field:report"), {**fields, "position": "N-H", "age": 1.5, **more})


def test_a_report_is_answered_with_the_plan_as_it_then_stands(technician, crew):
    plan = make(crew, to=State.READY)
    answer = post_report(technician, crew, plan, position="La-H", remark="a\x07b").json()
    first = answer["work"]["groups"][0]
    assert (answer["outcome"], answer["work"]["begun"], first["found"]) == ("applied", True, "La-H")
    assert first["ifFound"]["La-H"]["message"] == plan.deviations.get().message


def test_the_state_has_one_order_since_the_tablet_compares_it_as_text(technician, crew):
    for group in state_of(technician, make(crew, la(speed=70), to=State.READY))["groups"]:
        targets = dict.fromkeys(each["target"] for each in group["ifFound"].values())
        assert list(group["sends"]) == list(targets) and len(targets) == 3


def test_every_page_state_and_answer_tells_the_last_event(technician, crew):
    plan = make(crew, to=State.READY)
    answer = post_report(technician, crew, plan).json()
    row, last = plan.groups.first(), Event.objects.last().number
    news = technician.get(reverse("field:news"), {"group": row.relay_group}).json()
    assert {each["lastEvent"] for each in (answer, news, state_of(technician, plan))} == {last}
    pages = {"houses": [], "device": [], "group": [row.relay_group]}
    pages |= {name: [row.relay_house] for name in ("house", "logbook")}
    pages |= {name: [plan.pk] for name in ("plan", "sign", "labels")}
    for name, args in pages.items():
        page = technician.get(reverse(f"field:{name}", args=args)).text
        assert re.findall(r'laplan-last-event" content="(\d+)"', page) == [str(last)], name


def test_a_queue_never_goes_out_under_another_name(technician, crew):
    response = post_report(technician, crew, make(crew, to=State.READY), user=crew.planner.pk)
    assert (response.status_code, response.json()["code"]) == (403, "other_user")
    assert not FieldReport.objects.exists()


@pytest.mark.parametrize(
    "wrong",
    [
        {"age": "nan"},
        {"plan": 10**30},
        {"position": "<b>"},
        {"key": ""},
        {"sequence": -1},
        {"sequence": "x"},
    ],
)
def test_a_malformed_report_says_why(technician, crew, wrong):
    plan = make(crew, to=State.READY)
    fields = {"key": "k", "user": crew.technician.pk, "kind": "found", "plan": plan.pk, "relay_group": "U120"}
    response = technician.post(reverse("field:report"), {**fields, "position": "N-H", **wrong})
    assert response.status_code == 400
    assert next(iter(wrong)) in response.json()["message"]


def test_a_stale_plan_says_so_before_anything_is_turned(technician, crew):
    plan = make(crew, to=State.READY)
    assert state_of(technician, plan)["obstacle"] is None
    make(crew, la(km=("12.400", "12.500")), to=State.SWITCHING)
    assert "out of date" in state_of(technician, plan)["obstacle"]["text"]


def test_a_replaced_plan_leads_to_its_successor(technician, crew):
    plan = make(crew, to=State.SWITCHING)
    successor = make(crew, la(km=("12.400", "12.500")), to=State.SWITCHING)
    assert state_of(technician, plan)["obstacle"]["url"] == reverse("field:plan", args=[successor.pk])


def test_unconfirmed_locks_say_so_before_anything_is_turned(client, crew, bilag1):
    railway = current_railway()
    interval, points = next(iter(railway.intervals.values())), next(iter(railway.points))
    km = (f"{(interval.from_m + 10) / 1000:.3f}",) * 2
    condition = la("B", km, line=interval.line, track=interval.track, locked_points={points: "left"})
    plan = make(crew, condition, to=State.READY)
    client.force_login(crew.technician)
    assert points in state_of(client, plan)["obstacle"]["text"]


def test_a_wrong_password_or_an_old_digest_signs_nothing_and_the_next_try_works(technician, crew):
    plan = crew.turn_groups(make(crew, to=State.READY))
    url = reverse("field:sign", args=[plan.pk])
    assert technician.post(url, {"digest": plan.digest, "password": "wrong"}).status_code == 403
    response = technician.post(url, {"digest": "old", "password": "demo"})
    assert (response.status_code, fresh(plan).state) == (409, State.SWITCHING)
    technician.post(url, {"digest": response.context["form"]["digest"].value(), "password": "demo"})
    assert fresh(plan).state == State.AWAITING_TEST


def test_a_lifting_is_not_signed_until_the_old_copy_is_down(technician, crew):
    plan = crew.turn_groups(lift(crew, added(secure(crew, la_for_c())), to=State.READY))
    url, signature = reverse("field:sign", args=[plan.pk]), {"digest": plan.digest, "password": "demo"}
    assert technician.post(url, signature).context["form"].refusal.code == "copies_left"
    technician.post(url, {**signature, "copy_0": "on"})
    assert fresh(plan).state == State.AWAITING_TEST


def test_labels_carry_what_was_set_and_the_training_mark(technician, crew):
    plan = make(crew, la(speed=70), to=State.READY)
    crew.turn(plan, plan.groups.first().relay_group, found="La-L")
    response = technician.get(reverse("field:labels", args=[plan.pk]))
    labels = response.context["labels"]
    assert [label["position"] for label in labels[:2]] == ["La-L", "La-H"]
    assert response.text.count("KUN TIL ØVELSE") == len(labels) == plan.groups.count()
    assert len({label["code"] for label in labels}) == len(labels)


def test_a_plan_that_is_not_in_force_has_no_labels(technician, crew):
    lifted = secure(crew)
    lifting = lift(crew, added(lifted))
    cancelled = planning.cancel(actor=crew.planner, plan=make(crew), reason="Udsat")
    for plan in (lifted, lifting, cancelled, make(crew)):
        assert "No labels to print" in technician.get(reverse("field:labels", args=[plan.pk])).text


def test_the_work_is_for_technicians(technician, crew):
    plan = make(crew, to=State.READY)
    technician.force_login(crew.stationmaster)
    for name in ("plan", "state", "sign"):
        assert technician.get(reverse(f"field:{name}", args=[plan.pk])).status_code == 403
    assert post_report(technician, crew, plan, user=crew.stationmaster.pk).status_code == 403


def test_the_answer_warns_of_a_higher_position_and_tells_what_was_withdrawn(technician, crew):
    plan = secure(crew)
    group, recorded = plan.groups.first().relay_group, plan.groups.first().after

    def answer(key, position, **more):
        fields = {"key": key, "user": crew.technician.pk, "kind": "position", "relay_group": group, "age": 0}
        sent = technician.post(reverse("field:report"), {**fields, "position": position, **more}).json()
        return sent["warning"], sent["message"]

    nothing = answer("a", recorded, correction=True)
    assert nothing == (False, f"{group} is reported in {recorded}. No earlier report is withdrawn.")
    higher = answer("b", "N-H")
    assert higher[0] and "a La may be unprotected. The fault coordinator is alerted." in higher[1]
    corrected = answer("c", recorded, correction=True)
    assert corrected == (False, f"{group} is corrected to {recorded}.")
    assert "No earlier report is withdrawn" in answer("d", recorded, correction=True)[1]
    assert (answer("b", "N-H"), answer("c", recorded, correction=True)) == (higher, corrected)
