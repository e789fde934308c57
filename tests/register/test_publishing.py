from dataclasses import replace

import pytest
from django.urls import reverse

from laplan.documents.printing import html_of
from laplan.documents.snapshot import Snapshot
from laplan.plans.models import Alert, Event, State
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.record.audit import faults
from laplan.plans.services import planning
from laplan.register import drafts
from laplan.register.models import Draft
from laplan.register.review import Outcome, Review
from stations import revisions
from stations.models import Revision
from tests.database import case_dataset
from tests.plans.support import added, la, lift, make, open_alerts, refused, secure, status
from tests.register.support import (
    approve,
    digest_of,
    draft_of,
    edit,
    for_training,
    renamed,
    steeper,
    straight_with,
    with_roles,
    without_group,
)

pytestmark = pytest.mark.usefixtures("straight")


def outcomes(effects):
    return {effect.subject: effect.outcome for effect in effects}


def test_a_second_person_approves_with_password_and_source(people):
    draft = draft_of(people.admin, renamed())
    with refused("wrong_password"):
        approve(people.validator, draft, password="guess")
    with refused("invalid_request"):
        approve(people.validator, draft, braking_source=" ")
    for user in (people.admin, people.planner, people.technician, people.stationmaster):
        with refused("wrong_role"):
            approve(user, draft)
    assert revisions.current().number == 1

    revision = approve(people.validator, draft)
    assert revisions.current() == revision
    assert (revision.number, revision.operational, revision.braking_source) == (2, True, "Made up")
    event = Event.objects.get(action="revision_approved")
    assert (event.username, event.after["makers"]) == ("validator", ["admin"])
    assert event.after["data"] == drafts.data_digest(revisions.load(revision))
    assert faults() == []
    with refused("draft_closed"):
        drafts.discard(actor=people.admin, draft=draft)


def test_nobody_who_had_a_part_approves(people):
    importer, editor = (with_roles(user, "planner") for user in (people.validator, people.coordinator))
    draft = draft_of(importer, renamed())
    edit(editor, draft, "lines", 1, name="One")
    edit(people.admin, draft, "lines", 1, name="Two")
    for user in (importer, editor):
        with refused("own_draft"):
            approve(user, draft)


def test_a_turn_as_training_revision_does_not_wash_out_its_maker(people):
    maker = with_roles(people.validator, "planner")
    training = for_training(maker, draft_of(maker, renamed()))
    copy = drafts.draft_from(actor=people.admin, revision=training)
    for draft in (copy, edit(people.admin, training, "lines", 1, name="One")):
        with refused("own_draft"):
            approve(maker, draft)
    approved = approve(people.coordinator, copy)
    assert approve(maker, edit(people.admin, approved, "lines", 1, name="Two")).number == 4


def test_the_approval_is_of_what_was_shown(people, crew):
    draft = draft_of(people.admin, steeper())
    shown = digest_of(draft)
    edit(people.admin, draft, "lines", 1, name="One")
    with refused("old_digest"):
        approve(people.validator, draft, digest=shown)

    shown = digest_of(draft)
    make(crew, la(track="2"))
    assert digest_of(draft) == shown
    make(crew, la("B"))
    with refused("old_digest"):
        approve(people.validator, draft, digest=shown)


def test_an_outdated_draft_must_be_looked_at_again(people):
    draft = draft_of(people.admin, steeper())
    shown = digest_of(draft)
    for_training(people.planner, draft_of(people.planner, renamed()))
    with refused("old_digest"):
        approve(people.validator, draft, digest=shown, despite_newer=True)
    edit(people.admin, draft, "lines", 1, name="One")
    with refused("outdated"):
        approve(people.validator, draft)
    assert "relay_houses" in Review(drafts.still_open(draft)).difference
    assert approve(people.validator, draft, despite_newer=True).number == 3


def test_training_never_takes_the_place_of_operation(people):
    approve(people.validator, draft_of(people.admin, renamed()))
    with refused("operational"):
        for_training(people.admin, draft_of(people.admin, steeper()))
    assert revisions.current().operational


def test_a_switched_group_and_one_on_a_plan_under_way_are_not_dropped(people, crew):
    plan = make(crew, to=State.SWITCHING)
    done, waiting = plan.groups.first(), plan.groups.last()
    with refused("drops_switched_group") as caught:
        for_training(people.admin, draft_of(people.admin, without_group(done.relay_group)))
    assert done.relay_group in caught.value.message
    draft = draft_of(people.admin, without_group(waiting.relay_group))
    with refused("drops_group_in_use"):
        approve(people.validator, draft, despite_training=True)
    lift(crew, added(crew.carry(plan)))
    assert for_training(people.admin, draft).number == 2


def test_a_la_that_loses_its_protection_is_shown_then_alerted_and_can_be_followed_up(people, crew):
    plan, elsewhere = secure(crew, la("B")), secure(crew, la(track="2"))
    positions, draft = recorded_positions(), draft_of(people.admin, steeper())
    assert outcomes(Review(draft).conditions) == {
        added(plan): Outcome.UNPROTECTED,
        added(elsewhere): Outcome.PROTECTED,
    }
    assert open_alerts() == []

    for_training(people.admin, draft)
    assert recorded_positions() == positions
    assert [alert.condition for alert in Alert.objects.all()] == [added(plan)]
    assert people.coordinator.notifications.filter(kind="alert").exists()
    assert Review(draft_of(people.admin, steeper())).conditions[0].outcome == Outcome.STILL_UNPROTECTED
    crew.carry(planning.create_follow_up(actor=crew.planner, plan=plan))
    assert (open_alerts(), status(added(plan))) == ([], "secured")


def test_the_effect_on_open_plans_is_what_then_happens(people, crew):
    changed, same = make(crew, la("B"), to=State.READY), make(crew, la(track="2"), to=State.READY)
    assert (
        outcomes(Review(draft_of(people.admin, replace(renamed(), braking=()))).plans)[changed] == "refused"
    )
    draft = draft_of(people.admin, steeper())
    assert outcomes(Review(draft).plans) == {changed: Outcome.STALE, same: Outcome.UNCHANGED}

    for_training(people.admin, draft)
    assert [each.plan for each in people.planner.notifications.filter(kind="changed")] == [changed]
    with refused("stale"):
        crew.turn_groups(changed)
    assert crew.carry(same).state == State.ACCEPTED


def test_the_effect_on_a_plan_under_way(people, crew):
    plan = make(crew, la("B"), to=State.SWITCHING)
    last = plan.groups.last().relay_group
    moved = straight_with("relay_groups", lambda row: row.relay_group == last, field="99")
    for dataset, outcome in ((renamed(), "unchanged"), (moved, "old_data"), (steeper(), "follow_up")):
        assert outcomes(Review(draft_of(people.admin, dataset)).plans) == {plan: outcome}


def test_la_from_training_are_acknowledged_and_alerted_when_operation_begins(people, crew):
    exercise, waiting = secure(crew), make(crew, la(track="2"), to=State.READY)
    draft = draft_of(people.admin, case_dataset("straight"))
    with refused("training_la"):
        approve(people.validator, draft)
    approve(people.validator, draft, despite_training=True)
    assert [(alert.kind, alert.plan) for alert in Alert.objects.all()] == [("training", exercise)]
    with refused("stale"):
        crew.turn_groups(waiting)
    approve(people.validator, draft_of(people.admin, renamed()))
    assert open_alerts() == ["training"]
    lift(crew, added(exercise))
    assert (open_alerts(), recorded_positions()) == ([], {})


def test_an_old_plan_keeps_the_data_that_it_was_made_from(people, crew, client):
    plan = secure(crew, la("B"))
    lift(crew, added(plan))
    client.force_login(people.planner)

    def everything():
        pictures = client.get(reverse("plans:pictures", args=[plan.pk]), HTTP_HX_REQUEST="true").text
        assert "<svg" in pictures
        return pictures, html_of(Snapshot.of(plan.editions.last()))

    before = everything()
    dataset = without_group(plan.groups.first().relay_group)
    stations = (replace(dataset.stations[0], name="Nyby"),)
    for_training(people.admin, draft_of(people.admin, replace(dataset, stations=stations, gradients=())))
    assert everything() == before
    for address in (f"/plans/{plan.pk}/", reverse("plans:review", args=[plan.pk])):
        page = client.get(address).text
        assert "Ligeå" in page and "Nyby" not in page


def test_discarding_leaves_no_rows(people):
    draft = draft_of(people.admin, renamed())
    with refused("wrong_role"):
        drafts.discard(actor=people.technician, draft=draft)
    drafts.discard(actor=people.planner, draft=draft)
    assert (Draft.objects.count(), Revision.objects.count()) == (0, 1)
