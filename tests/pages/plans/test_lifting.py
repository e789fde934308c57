from datetime import UTC, datetime

import pytest

from laplan.plans.models import Deviation, Plan
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.services import deviations
from tests.pages.plans.support import Page, Visitor, url
from tests.plans.support import added, la, secure, status

pytestmark = pytest.mark.usefixtures("straight")


@pytest.fixture
def pair(crew, straight):
    return added(secure(crew, la())), added(secure(crew, la("B", ("12.9", "13.0"), 50)))


def test_the_preview_tells_the_type_for_one_and_for_all(planner, pair):
    a, b = pair
    one = planner.get("lift", condition=a.pk)
    assert "A lifting of type B Validation needed" in one.text and f"{b}, Type B" in one.text
    assert one.form("condition")["condition"] == [str(a.pk)] and "Tick them all" in one.text
    both = planner.preview({"condition": [a.pk, b.pk]}, "lift")
    assert f"A plain lifting Validation not needed Groups to turn {len(recorded_positions())} " in both.text


def test_of_several_la_none_is_ticked_beforehand(planner, pair):
    link = next(each for each in planner.get("detail", Plan.objects.first()).links if url("lift") in each)
    page = Page(planner.client.get(link))
    assert "Tick them all" in page.text and page.form("condition")["condition"] == []


def test_a_lifting_is_made_edited_and_carried_out(planner, crew, pair):
    a, b = pair
    planner.post("lift", data={"condition": a.pk})
    plan = Plan.objects.first()
    assert plan.number in planner.get("lift", condition=a.pk).text.split("already lifts")[1]
    assert planner.get("edit", plan).form("condition")["condition"] == [str(a.pk)]
    planner.post("edit", plan, data={"condition": [a.pk, b.pk]})
    crew.carry(plan)
    assert recorded_positions() == {}
    assert all(planner.get(name, plan).status == 200 for name in ("detail", "review", "pictures"))


@pytest.mark.parametrize(
    ("data", "said"),
    [
        ({}, "at least one La"),
        ({"condition": "x"}, "by its number"),
        ({"condition": "9999"}, "no La no. 9999"),
    ],
)
def test_a_bad_choice_is_explained(planner, data, said):
    page = planner.post("lift", data=data)
    assert page.status == 400 and said in page.text


def test_an_open_cause_is_recorded_first_and_a_staying_group_is_let_go_later(planner, crew):
    condition = added(secure(crew, la(speed=50)))
    deviations.report_position(actor=crew.technician, relay_group="U120", position="La-L")
    deviation = Deviation.objects.get()
    page = planner.post("lift", data={"condition": condition.pk})
    assert page.status == 409
    query = next(link for link in page.links if link.startswith(url("cause", deviation))).split("/", 4)[4]
    refused = planner.post("cause", deviation, data={"cause": "Gammel La"}, query=query)
    assert refused.status == 400 and refused.form("cause")["cause"] == ["Gammel La"]
    back = planner.post("cause", deviation, data={"cause": "Gammel La", "resolution": "stay"}, query=query)
    planner.post("lift", data=back.form("condition") | {"not_before": ""})
    crew.carry(Plan.objects.first())
    assert recorded_positions() == {"U120": "La-L"}

    assert "Let it go back" in planner.get("lift").text
    planner.post("cause", deviation, data={"cause": "Udbedret", "resolution": "go_back"})
    assert "Switched groups that no La needs U120" in planner.get("lift").text
    assert "returns stray groups" in planner.post("lift", data={"restore": "U120"}).text
    crew.carry(Plan.objects.first())
    assert recorded_positions() == {}


def test_the_way_back_stays_within_laplan(planner, crew):
    deviation = deviations.report_position(actor=crew.technician, relay_group="U120", position="La-L")
    assert "//example.org/" not in planner.get("cause", deviation, next="//example.org/").links


def test_a_change_leads_through_establishing_the_new_and_lifting_the_old(planner, crew):
    old = added(secure(crew, la()))
    planner.post("change", old, data=planner.get("change", old).form("speed") | {"speed": "70"})
    plan = Plan.objects.first()
    planner.post("edit", plan, data=planner.get("edit", plan).form("speed") | {"speed": "50"})
    assert added(plan).supersedes == old
    assert "Otherwise you are asked to lift it" in planner.get("condition", old).text
    assert "stays in force until it is lifted by a plan of its own" in planner.get("detail", plan).text
    crew.carry(plan)
    assert "Now lift the old one" in planner.get("condition", old).text
    page = planner.get("detail", plan)
    assert "Lift the old La" in page.text and f"{url('lift')}?condition={old.pk}" in page.links
    planner.post("lift", data={"condition": old.pk})
    crew.carry(Plan.objects.first())
    assert set(recorded_positions().values()) == {"La-M"} and status(old) == "lifted"
    assert planner.get("change", old).status == 409


def test_the_period_is_changed_with_a_reason(people, planner, crew):
    plan = secure(crew, la())
    condition = added(plan)
    planner.get("detail", plan)
    period = {"starts": "2031-01-01T10:00", "ends": "2031-01-02T10:00", "reason": "Forsinket"}
    assert Visitor(people.technician).post("condition", condition, data=period).status == 403
    page = planner.post("condition", condition, data=period | {"ends": "2030-01-01T10:00"})
    assert "must end after it starts" in page.text and page.form("reason")["reason"] == ["Forsinket"]
    planner.post("condition", condition, data=period)
    assert added(plan).ends == datetime(2031, 1, 2, 9, tzinfo=UTC)
    text = planner.get("detail", plan).text
    assert "2031" in text and f"Edition {plan.editions.count()} " in text


END = datetime(2031, 5, 1, 10, 0, 30, tzinfo=UTC)


def test_the_end_is_proposed_and_is_kept_when_the_draft_is_edited(planner, crew):
    condition = added(secure(crew, la(ends=END)))
    form = planner.get("lift", condition=condition.pk).form("condition")
    assert form["not_before"] == ["2031-05-01T12:00"]
    planner.post("lift", data=form)
    plan = Plan.objects.first()
    assert plan.not_before == END
    for typed, stored in (("2031-04-01T12:00", END.replace(month=4, second=0)), ("", None)):
        planner.post("edit", plan, data=planner.get("edit", plan).form("condition") | {"not_before": typed})
        planner.post("edit", plan, data=planner.get("edit", plan).form("condition"))
        assert Plan.objects.first().not_before == stored
    refused = planner.post("lift", data=form | {"not_before": "2031-04-01"})
    assert refused.status == 400 and refused.form("condition")["not_before"] == ["2031-04-01"]


def test_now_is_proposed_for_a_la_with_no_end_to_wait_for(planner, crew):
    past = {"starts": END.replace(year=2020), "ends": END.replace(year=2021)}
    endless, over = added(secure(crew, la(ends=None))), added(secure(crew, la(track="2", **past)))
    replaced = added(secure(crew, la(km=("9.050", "9.350"), ends=END)))
    secure(crew, la(km=("9.050", "9.350"), speed=50, ends=END, supersedes=replaced))
    for each in (endless, over, replaced):
        assert planner.get("lift", condition=each.pk).form("condition")["not_before"] == [""]


def test_the_time_follows_the_ticks_until_another_is_typed(planner, crew):
    condition = added(secure(crew, la(ends=END)))
    form = planner.get("lift").form("condition") | {"condition": condition.pk}
    assert "2031-05-01T12:00" in planner.preview(form, "lift").html
    assert "not_before" not in planner.preview(form | {"not_before": "2031-04-01T12:00"}, "lift").html
    planner.post("lift", data=form)
    assert Plan.objects.first().not_before == END


def test_an_edited_lifting_keeps_its_groups_to_restore(planner, crew):
    found = deviations.report_position(actor=crew.technician, relay_group="D120", position="La-L")
    deviations.record_cause(actor=crew.planner, deviation=found, cause="Glemt", resolution="go_back")
    condition = added(secure(crew, la()))
    planner.post("lift", data={"restore": "D120"})
    plan = Plan.objects.first()
    planner.post("edit", plan, data=planner.get("edit", plan).form("restore") | {"condition": condition.pk})
    order = Plan.objects.first().order
    assert (order["lift"], order["restore"]) == ([condition.pk], ["D120"])
