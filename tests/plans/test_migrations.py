"""What the migration fills in is what the services would have stored."""

from importlib import import_module

from django.apps import apps

from laplan.plans.models import Condition, Sighting, State
from laplan.plans.services import planning
from tests.plans.promises.support import report
from tests.plans.support import la, make, secure
from tests.register.test_paper import enter

migration = import_module("laplan.plans.migrations.0004_evidence_from_the_record")


def test_conditions_get_their_dates_and_an_edited_one_is_announced_again(crew, straight):
    def stored():
        return [(c.state, bool(c.signed_at), bool(c.withdrawn_at)) for c in Condition.objects.all()]

    plans = [make(crew, to=state) for state in (State.DRAFT, State.READY, State.READY, State.READY)]
    for plan in plans:
        planning.edit_plan(actor=crew.planner, plan=plan, conditions=[la(speed=50)])
    crew.sign(plans[2])
    planning.cancel(actor=crew.planner, plan=plans[3], reason="Aflyst")
    enter(crew)
    right, edited_away = stored(), plans[1].held.first()
    Condition.objects.update(signed_at=None, withdrawn_at=None)
    Condition.objects.filter(pk=edited_away.pk).update(state="withdrawn")

    migration.date_conditions(apps, None)
    assert stored() == right and edited_away in Condition.objects.announced()


def test_each_group_keeps_its_newest_sighting_and_paper_is_none(crew, straight):
    def newest():
        return sorted(
            Sighting.objects.filter(is_newest=True).values_list("relay_group", "position", "person")
        )

    enter(crew)
    secure(crew, la(track="2", speed=70))
    for group in ("D120", "D80", "U120"):
        report(crew, group, "N-H")
    right = newest()
    Sighting.objects.all().delete()
    migration.keep_newest_sightings(apps, None)
    assert newest() == right and "U118" not in {group for group, *_ in right}
