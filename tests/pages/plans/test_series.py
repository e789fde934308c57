import re
from datetime import UTC, datetime

import pytest
import time_machine

from laplan.demo.rehearsal import fresh
from laplan.plans.models import Condition, Plan, Series, State
from laplan.plans.services import planning
from tests.pages.plans.support import MARKUP, Page, Visitor, typed, url
from tests.plans.support import NIGHT, added, la, make, repeat, secure

pytestmark = pytest.mark.usefixtures("straight")

THREE_NIGHTS = typed(ends="2031-03-02T05:00", last_night="2031-03-03")


def test_the_form_sent_twice_makes_one_series_and_a_new_one_once_that_is_cancelled(planner):
    for _again in range(2):
        page = planner.post("new", data=THREE_NIGHTS)
    assert "3 nights from 1 Mar 2031" in page.text and Plan.objects.count() == 3
    series = Series.objects.get()
    planner.post(
        "series_cancel", series, data=planner.get("series_cancel", series).form("reason") | {"reason": "Fejl"}
    )
    planner.post("new", data=THREE_NIGHTS)
    assert sorted(Plan.objects.values_list("state", flat=True)) == ["cancelled"] * 3 + ["draft"] * 3


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"ends": ""}, "needs an end"),
        ({"ends": "2031-03-04T05:00"}, "the first night alone"),
        ({"last_night": "2030-03-03"}, "Check the date and the year"),
        ({"offered": "2031-03-01 2031-03-02 2031-03-03"}, "Choose from 1 to 60 nights"),
    ],
)
def test_nights_that_cannot_be_are_told_as_they_are_typed_and_never_saved(planner, change, said):
    assert said in planner.preview(THREE_NIGHTS | change).text
    page = planner.post("new", data=THREE_NIGHTS | change)
    assert (page.status, Plan.objects.count()) == (400, 0) and said in page.text


def test_a_night_that_differs_is_shown_and_left_unticked(planner, validator, crew):
    series, plans = repeat(crew, 3, la("B", **NIGHT))
    period = {"starts": added(plans[0]).starts, "ends": added(plans[0]).ends}
    planning.edit_plan(actor=crew.planner, plan=plans[0], conditions=[la("B", cause=MARKUP, **period)])
    ids, page = [str(plan.pk) for plan in plans], planner.get("series", series)
    assert f"1 night differs from plan {plans[1].number}" in page.text
    assert MARKUP in page.text and MARKUP not in page.html and page.form("password")["plans"] == ids[1:]
    wrong = planner.post("series_sign", series, data=page.form("password") | {"plans": ids, "password": "x"})
    assert wrong.status == 403
    planner.post("series_sign", series, data=wrong.form("password") | {"password": "demo"})

    assert url("review", plans[1]) in validator.get("series", series).links
    assert validator.get("review", plans[0]).form("against")["plans"] == ids[:1]
    form = validator.get("review", plans[1]).form("against")
    validator.post("series_validate", series, data=form | {"password": "demo"})
    assert [fresh(plan).state for plan in plans] == [State.AWAITING_VALIDATION, State.READY, State.READY]


def test_a_copy_has_every_place_and_proposes_the_same_times_on_the_next_night(people, crew):
    plan = make(crew, la(**NIGHT), la("B", ("13.2", "13.3"), 50, "2", **NIGHT))
    with time_machine.travel(datetime(2031, 4, 2, 21, tzinfo=UTC)):
        planner = Visitor(people.planner)
        assert url("copy", plan) in planner.get("detail", plan).links
        form = planner.get("copy", plan).form("speed")
        assert (form["starts"], form["ends"]) == (["2031-04-03T22:00"], ["2031-04-04T05:00"])
        planner.post("copy", plan, data=form)
    made = Condition.objects.exclude(holder=plan).values_list("type", "track", "starts")
    starts = datetime(2031, 4, 3, 20, tzinfo=UTC)
    assert list(made) == [("A", "1", starts), ("B", "2", starts)]


def test_the_nights_share_a_row_in_the_inbox(planner, crew):
    series, _plans = repeat(crew, 3)
    make(crew, la(track="2", **NIGHT))
    page = Page(planner.client.get("/"))
    assert page.html.count('<div id="item-') == 2 and "And 2 more nights in the series" in page.text
    assert url("series", series) in page.links


def test_a_stale_night_is_not_offered_for_signing_and_is_ticked_for_recalculating(planner, crew):
    series, plans = repeat(crew, 2)
    secure(crew, la(km=("12.4", "12.5"), ends=added(plans[0]).ends))
    page = planner.get("series", series)
    assert "Out of date" in page.text and "It waits for the lifting" in page.text
    assert page.form("password")["plans"] == [str(plans[1].pk)]
    assert planner.get("series_recalculate", series).form("against")["plans"] == [str(plans[0].pk)]


def test_the_result_for_a_series_leaves_out_a_la_that_ends_before_it_as_the_plans_do(planner, crew):
    old = secure(crew, la(km=("12.4", "12.5")))
    shown = planner.preview(THREE_NIGHTS).text
    assert f"calculated without {added(old)}" in shown and "replaces" not in shown
    planner.post("new", data=THREE_NIGHTS)
    night = Plan.objects.first()
    assert not night.content["replaces"] and f"· {night.groups.count()} groups to turn" in shown


def test_a_night_that_was_changed_while_the_page_was_open_loses_its_tick(planner, crew):
    series, plans = repeat(crew, 2)
    form = planner.get("series", series).form("password") | {"password": "demo"}
    planning.edit_plan(actor=crew.coordinator, plan=plans[1], conditions=[la(speed=70, **NIGHT)])
    page = planner.post("series_sign", series, data=form)
    assert (page.status, page.form("password")["plans"]) == (409, [str(plans[0].pk)])


def test_repeating_a_plan_asks_for_the_last_night_and_makes_it_the_first(planner, crew):
    plan = make(crew, la())
    page = planner.get("copy", plan, repeat="")
    assert "draft for this place" not in page.text
    assert planner.post("copy", plan, data=page.form("speed"), query="?repeat").status == 400

    night = make(crew, la(track="2", **NIGHT))
    form = planner.get("copy", night, repeat="").form("speed") | {"last_night": "2031-03-05"}
    planner.post("copy", night, data=form, query="?repeat")
    plans = list(Series.objects.get().plans.order_by("pk"))
    assert (len(plans), plans[0]) == (3, night)
    assert "draft for this place" not in planner.get("edit", plans[1]).text


def test_a_rejection_takes_along_the_nights_that_are_alike_and_keeps_its_remarks(planner, validator, crew):
    series, plans = repeat(crew, 4, la("B", **NIGHT))
    period = {"starts": added(plans[3]).starts, "ends": added(plans[3]).ends}
    planning.edit_plan(actor=crew.planner, plan=plans[3], conditions=[la("B", speed=50, **period)])
    for plan in plans:
        crew.sign(fresh(plan))
    page = validator.get("review", plans[0])
    assert "the 2 other nights that are like this one" in page.text
    assert re.search(r"Paths gone through: 0 of \d You sign each ticked night", page.text)
    form = page.form("reason") | {"remark-1-2": "For kort"}
    assert (
        validator.post("reject", plans[0], data=form).form("reason")["other_nights"] == form["other_nights"]
    )
    form["reason"] = "Se linjen"
    for wrong in ("x", "999999"):
        assert validator.post("reject", plans[0], data=form | {"other_nights": wrong}).status == 400
    validator.post("reject", plans[0], data=form)
    assert [fresh(plan).state for plan in plans] == [State.DRAFT] * 3 + [State.AWAITING_VALIDATION]
    shown = planner.get("series", series).text
    assert (shown.count("Se linjen"), shown.count("For kort")) == (3, 1)
    assert "sent back 3 nights. To correct them all at once" in shown

    ids = [plan.pk for plan in plans[1:]]
    planner.post("series_cancel", series, data={"plans": ids, "reason": "Rettes"})
    form = planner.get("edit", plans[0]).form("speed") | {"speed": "70"}
    planner.post("edit", plans[0], data=form)
    form = planner.get("copy", plans[0], repeat="").form("speed")
    planner.post("copy", plans[0], data=form | {"last_night": period["starts"].date()}, query="?repeat")
    assert [added(plan).speed for plan in Series.objects.latest("pk").plans.exclude(pk=plans[0].pk)] == [
        70
    ] * 3
    assert "one night in a series of 4" in planner.get("detail", plans[0]).text
    assert url("series", Series.objects.latest("pk")) in planner.get("detail", plans[0]).links


def test_a_rejection_takes_along_no_night_that_has_changed_unseen_or_is_unticked(validator, crew):
    _series, plans = repeat(crew, 2, la("B", **NIGHT))
    for plan in plans:
        crew.sign(plan)
    form = validator.get("review", plans[0]).form("reason") | {"reason": "Nej"}
    crew.sign(planning.recalculate(actor=crew.planner, plan=plans[1]))
    assert validator.post("reject", plans[0], data=form).status == 409
    validator.post("reject", plans[0], data=form | {"other_nights": []})
    assert [fresh(plan).state for plan in plans] == [State.DRAFT, State.AWAITING_VALIDATION]


def test_nights_that_are_ahead_share_a_row_in_the_inbox_s_list_of_la(people, crew):
    _series, plans = repeat(crew, 4)
    for plan in plans:
        crew.sign(plan)

    def listed():
        page = Page(Visitor(people.planner).client.get("/"))
        return [f'id="la-{added(plan).pk}"' in page.html for plan in plans], page.text

    rows, text = listed()
    assert rows == [True, False, False, False] and "And 3 more nights in the series" in text
    with time_machine.travel(added(plans[1]).starts):
        assert listed()[0] == [True, True, True, False]
