"""Going through the paths, following a figure to the register, and rejecting with remarks."""

import re
from dataclasses import replace

import pytest

from laplan.demo.rehearsal import fresh
from laplan.documents.printing import html_of
from laplan.documents.snapshot import Snapshot
from laplan.plans.models import State
from laplan.plans.network.current import current_railway
from laplan.plans.services import planning
from tests.api.support import Caller
from tests.database import publish
from tests.pages.plans.support import MARKUP, Page, Visitor
from tests.plans.support import la, la_for_c, make

pytestmark = pytest.mark.usefixtures("straight")


@pytest.fixture
def plan(crew, straight):
    return make(crew, la("B"), la_for_c(), to=State.AWAITING_VALIDATION)


def remark_fields(page):
    return re.findall(r'name="(remark-[\d-]+)"', page.html)


def typed_into(page):
    return {name: value[0] for form in page.forms for name, value in form.items() if value and value[0]}


def test_a_tick_is_the_validator_s_own_and_holds_for_one_version(people, validator, planner, crew, plan):
    people.coordinator.roles.append("validator")
    people.coordinator.save()
    people.coordinator.approvals.create(type="C", valid_from="2020-01-01", valid_to="2099-01-01")
    page = validator.get("review", plan)
    tick = page.form("path")
    assert "gone through: 0 of 2" in page.text
    assert planner.post("check_path", plan, data=tick).status == 403
    for wrong, status in (({"path": 9999}, 400), ({"path": "x"}, 400), ({"shown": "old"}, 409)):
        assert validator.post("check_path", plan, data=tick | wrong).status == status
    page = validator.post("check_path", plan, data=tick)
    assert re.findall(r'id="path-(\d)" open', page.html) == ["2"] and fresh(plan).digest == plan.digest
    assert "gone through: 1 of 2" in Visitor(people.validator).get("review", plan).text
    assert "gone through: 0 of 2" in Visitor(people.coordinator).get("review", plan).text
    page = validator.post("check_path", plan, data=page.form("path"))
    assert "gone through: 0 of 2" in page.text
    assert "gone through: 1 of 2" in validator.post("check_path", plan, data=page.form("path")).text
    crew.sign(planning.recalculate(actor=crew.planner, plan=plan))
    assert "gone through: 0 of 2" in validator.get("review", plan).text


def test_each_path_has_its_own_diagram_and_chart(validator, plan):
    keys = re.findall(r'hx-get="[^"]*\?path=(\d+)"', validator.get("review", plan).html)
    drawn = [validator.part("pictures", plan, path=key).html for key in keys]
    assert [set(re.findall(r'data-route="(\w)', each)) for each in drawn] == [{"U"}, {"D"}]
    assert all("speed-chart" in each and 'visibility="hidden"' not in each for each in drawn)
    assert validator.part("pictures", plan, path="x").status == 404


def test_a_figure_leads_to_the_plan_s_own_revision(validator, plan):
    dataset = current_railway().dataset
    publish(replace(dataset, braking=tuple(replace(x, metres=x.metres + 1) for x in dataset.braking[::-1])))
    html = validator.get("review", plan).html.replace("&amp;", "&").replace("%2C", ",")
    cells = re.findall(r'href="([^"]*/braking/[^"]*)"[^>]*>(\d+) m<', html)
    assert len(cells) > 6
    for link, metres in cells[:3]:
        matrix = Page(validator.client.get(link))
        assert re.findall("<mark>(.*?)</mark>", matrix.html) == [metres]
        assert "looking at revision 1" in matrix.text and "−27.5 ‰" in matrix.text
    link = re.search(r'href="([^"]*/route_intervals/[^"]*,[^"]*)"', html)[1]
    rows = Page(validator.client.get(link))
    assert rows.html.count('<td class="num muted">') == link.count(",") + 1
    assert rows.text.count("Marked") == 1
    assert validator.client.get(link + "x").status_code == 404


def test_the_planner_sees_a_remark_at_its_line_also_after_an_edit(validator, planner, crew, plan):
    page = validator.get("review", plan)
    field = remark_fields(page)[3]
    working = plan.content["workings"][int(field.split("-")[-1]) - 1]
    validator.post("reject", plan, data=page.form("reason") | {"reason": "Se linjen", field: MARKUP})
    for name in ("detail", "edit"):
        assert f"Interval {working['isolation']}: {MARKUP}" in planner.get(name, plan).text

    def line_above(words):
        before = planner.get("review", plan).text.split(f"{words} {MARKUP}")[-2]
        return re.findall(r"(\S+) km \S+ →", before)[-1]

    assert line_above("The validator’s remark:") == working["isolation"]
    assert "&lt;script&gt;" in html_of(Snapshot.of_draft(fresh(plan)))
    planning.edit_plan(actor=crew.planner, plan=plan, conditions=[la_for_c(), la("B", speed=50)])
    assert line_above("remark on version 1:") == working["isolation"]
    planning.edit_plan(actor=crew.planner, plan=plan, conditions=[la_for_c()])
    assert "the line is not in this version" in planner.get("detail", plan).text


def test_a_refused_rejection_keeps_its_remarks_and_never_moves_one_to_another_line(validator, crew, plan):
    page = validator.get("review", plan)
    field, form = remark_fields(page)[-1], page.form("reason")
    isolation = plan.content["workings"][int(field.split("-")[-1]) - 1]["isolation"]
    refusal = validator.post("reject", plan, data=form | {field: "For kort"})
    assert refusal.status == 400 and typed_into(refusal)[field] == "For kort"
    assert re.findall(r'id="path-(\d)" open', refusal.html) == ["2"]
    refusal = validator.post("reject", plan, data=form | {"reason": "Nej", field: "x" * 1001})
    assert refusal.status == 400 and f"{isolation}: The text may have at most" in refusal.text

    crew.sign(planning.edit_plan(actor=crew.planner, plan=plan, conditions=[la("B", speed=50)]))
    refusal = validator.post("reject", plan, data=form | {"reason": "Nej", field: "For kort"})
    kept = typed_into(refusal)
    assert refusal.status == 409 and kept["reason"] == f"Nej\r\n{isolation}: For kort"
    assert not [name for name in kept if name.startswith("remark")]


def test_remarks_through_the_api(people, crew, plan):
    validator = Caller(people.validator)
    line = validator.get(f"plans/{plan.pk}/workings/")[4]
    remark = {"working": line["number"], "text": "Forkert fald"}
    for wrong in ({"working": 9999}, {"working": 0}, {"text": " "}, {"text": "\a"}):
        error = validator.act(plan, "reject", 400, reason="Nej", remarks=[remark | wrong])
        assert next(iter(error["fields"])).startswith("remarks")
    answer = validator.act(plan, "reject", reason="Nej", remarks=[remark])
    assert answer["remarks"] == [
        {**remark, "version": 1, "route": line["route"], "interval": line["interval"]}
    ]
    crew.sign(fresh(plan))
    assert validator.plan(plan)["remarks"] == answer["remarks"]
    assert validator.sign(plan, "validate")["remarks"] == []
