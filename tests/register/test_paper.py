"""La that are entered from paper."""

from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from laplan.demo.people import PASSWORD
from laplan.demo.rehearsal import fresh
from laplan.plans.models import Deviation, Plan, RecordedPosition, State
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.record.audit import faults
from laplan.plans.services import deviations, planning
from laplan.plans.services.paper import enter_paper_plan, preview_paper_plan
from laplan.plans.services.testing import unsigned_copies
from tests.database import publish_case
from tests.documents.support import Paper, words_of
from tests.plans.support import added, la, la_for_c, lift, lock, make, open_alerts, refused, secure, status
from tests.register.support import MARKUP

pytestmark = pytest.mark.usefixtures("straight")


def needed(condition):
    return {group: each.value for group, each in planning.preview(conditions=[condition]).settings.items()}


def enter(crew, condition=None, positions=None, paper="P-17", **more):
    condition = condition or la()
    positions = needed(condition) if positions is None else positions
    asked = {"paper": paper, "conditions": [condition], "positions": positions}
    digest = preview_paper_plan(**asked).digest
    signed = {"actor": crew.coordinator, "digest": digest, "password": PASSWORD, **more}
    return enter_paper_plan(**asked, **signed)


def test_it_is_in_force_at_once_with_its_positions_in_the_record(crew):
    positions = needed(la())
    plan = enter(crew)
    assert (status(added(plan)), recorded_positions(), open_alerts()) == ("secured", positions, [])
    assert {row.plan for row in RecordedPosition.objects.all()} == {plan}
    assert plan.events.filter(action="position").count() == len(positions)
    assert not Deviation.objects.exists()
    assert faults() == []
    with refused("already_entered"):
        enter(crew)


def test_only_the_coordinator_signs_and_only_what_was_checked(crew):
    with refused("wrong_role"):
        enter(crew, actor=crew.planner)
    with refused("wrong_password"):
        enter(crew, password="guess")
    other = preview_paper_plan(paper="P-17", conditions=[la()], positions={})
    with refused("old_digest"):
        enter(crew, digest=other.digest)
    assert not Plan.objects.exists()


@pytest.mark.parametrize(
    "mistake",
    [
        {"paper": " "},
        {"positions": {"nowhere": "La-L"}},
        {"positions": {"U120": "La30"}},
        {"condition": la(starts=timezone.now() + timedelta(days=1))},
    ],
)
def test_mistakes_are_refused(crew, mistake):
    with refused("invalid_request"):
        enter(crew, **mistake)


def test_nothing_claims_a_validation_or_a_test(crew, client):
    plan = enter(crew, la_for_c(), paper=MARKUP)
    assert [each.kind for each in plan.signatures.all()] == ["entry"]
    assert not plan.route_tests.exists() and unsigned_copies(plan) == []
    assert not plan.groups.exclude(switched_at=None).exists()
    words = words_of(plan.editions.get())
    assert "INDFØRT FRA PAPIR" in words and f"papirplan {MARKUP}" in words
    for claim in (", afprøvet", "Ikke påkrævet", "IKKE VALIDERET"):
        assert claim not in words
    client.force_login(crew.planner)
    for view in ("plans:detail", "plans:review"):
        page = client.get(reverse(view, args=[plan.pk])).text
        assert "Entered from paper plan &lt;img" in page and MARKUP not in page
        assert "Not yet" not in page and "No La needs" not in page and "Validation" not in page


def test_the_other_pages_and_the_sealed_pdf_bear_such_a_plan(crew, client):
    plan = enter(crew, la("B"))
    client.force_login(crew.coordinator)
    for view in ("plans:pictures", "plans:events", "field:labels"):
        assert client.get(reverse(view, args=[plan.pk])).status_code == 200
    assert client.get(reverse("testing:sheet", args=[plan.pk])).url == reverse("plans:detail", args=[plan.pk])
    for view in ("home", "board:board", "board:archive", "lalist:day"):
        assert client.get(reverse(view)).status_code == 200
    pages = Paper(client.get(reverse("documents:pdf", args=[plan.pk])).getvalue()).pages
    assert all("INDFØRT FRA PAPIR" in page for page in pages)


def test_an_unprotected_la_is_entered_alerted_and_followed_up(crew):
    positions = needed(la())
    del positions["U120"]
    assert preview_paper_plan(paper="P-17", conditions=[la()], positions=positions).findings
    plan = enter(crew, positions=positions)
    assert (status(added(plan)), open_alerts()) == ("unprotected", ["unprotected"])
    assert "U120" not in recorded_positions()

    crew.carry(planning.create_follow_up(actor=crew.planner, plan=plan))
    assert (status(added(plan)), open_alerts(), fresh(plan).state) == ("secured", [], State.REPLACED)
    assert {(each.is_open, each.cause_plan) for each in Deviation.objects.all()} == {(False, plan)}


def test_lifting_also_returns_a_group_that_the_paper_switched_beyond_need(crew):
    plan = enter(crew, positions=needed(la()) | {"U80": "La-M"})
    lift(crew, added(plan))
    assert (status(added(plan)), recorded_positions(), faults()) == ("lifted", {}, [])


def test_later_plans_and_liftings_treat_it_as_connected(crew):
    positions, near = needed(la()), la(km=("12.500", "12.600"), speed=50)
    signed_before = make(crew, near, to=State.READY)
    plan = enter(crew)
    with refused("stale"):
        crew.turn_groups(signed_before)
    later = secure(crew, near)
    assert later.content["replaces"] == [plan.number]
    lift(crew, added(later))
    assert (recorded_positions(), status(added(plan))) == (positions, "secured")


def test_two_paper_plans_that_share_groups(crew):
    near = la(km=("12.500", "12.600"), speed=50)
    alone = needed(near)
    second = enter(crew, near, paper="P-18")
    first = enter(crew)
    assert (open_alerts(), fresh(second).state) == ([], State.ACCEPTED)
    lift(crew, added(first))
    assert (recorded_positions(), status(added(second))) == (alone, "secured")


def test_a_recorded_position_is_never_raised_nor_a_sighting_overruled(crew):
    positions = needed(la())
    enter(crew)
    for higher in ("La-M", "N-L", "N-H"):
        with refused("recorded_otherwise"):
            enter(crew, positions=positions | {"U120": higher}, paper="P-18")
    deviations.report_position(actor=crew.technician, relay_group="U120", position="N-H")
    with refused("recorded_otherwise"):
        enter(crew, positions=positions, paper="P-18")


def test_it_explains_the_deviations_in_its_own_groups_only(crew):
    positions = needed(la())
    unnamed = min(planning.preview(conditions=[la()]).scope - positions.keys())
    for group in ("U120", unnamed):
        deviations.report_position(actor=crew.technician, relay_group=group, position="La-L")
    plan = enter(crew, positions=positions)
    causes = {each.relay_group: (each.is_open, each.cause_plan) for each in Deviation.objects.all()}
    assert causes == {"U120": (False, plan), unnamed: (True, None)}
    assert faults() == []


def test_it_waits_for_a_plan_under_way_in_the_same_groups(crew):
    make(crew, la(km=("12.500", "12.600")), to=State.SWITCHING)
    with refused("plan_under_way"):
        enter(crew, positions={})


def test_locked_points_must_be_registered_and_are_then_held(crew):
    publish_case("bilag1")
    condition = la(km=("1.800", "1.850"), locked_points={"01": "left"})
    with refused("not_locked"):
        enter(crew, condition)
    held = lock(crew, "01", "left")
    assert list(added(enter(crew, condition)).locks.all()) == [held]


def test_the_page_lists_checks_and_signs(crew, client):
    positions, address = needed(la()), reverse("register:existing")
    typed = {"paper": "P-17", "type": "A", "line": "81", "track": "1", "from_km": "12,05", "to_km": "12,35"}
    typed |= {"speed": "30", "starts": "2020-01-01T08:00", "cause": MARKUP}
    client.force_login(crew.planner)
    assert client.get(address).status_code == 403
    client.force_login(crew.coordinator)
    listed = client.post(address, typed)
    assert 'name="group:U120"' in listed.text and not listed.context["entry"]
    assert {row["chosen"] for row in listed.context["rows"]} == {""}

    typed |= {"listed": "yes", "positions": "U80 La-M"}
    typed |= {f"group:{group}": position for group, position in positions.items()}
    wrong = client.post(address, typed)
    assert wrong.status_code == 400 and "U80 La-M" in wrong.text and MARKUP not in wrong.text
    typed["positions"] = "U80 = la-m"
    checked = client.post(address, typed)
    typed |= {"digest": checked.context["form"]["digest"].value(), "password": PASSWORD}
    assert client.post(address, typed | {"speed": "50"}).status_code == 409
    assert not Plan.objects.exists()
    signed = client.post(address, typed)
    # A check leads to its result, and signing to the top of the plan page, where the dangers stand.
    anchor = 'id="{}"'.format(checked.text.split(f'action="{address}#')[1].split('"')[0])
    assert f"{anchor}><h2>Sign the entry" in checked.text
    assert f"{anchor}><h2>How the switches stand" in wrong.text
    assert anchor not in client.get(signed.url).text
    assert recorded_positions() == positions | {"U80": "La-M"}
