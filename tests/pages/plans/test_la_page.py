"""What a La's own page says of its lifting and its period."""

from datetime import timedelta

from django.utils import timezone

from laplan.plans.models import State
from laplan.plans.services import conditions
from tests.pages.plans.support import Visitor, url
from tests.plans.support import added, la, lift, secure


def words(user, name, pk):
    return " ".join(Visitor(user).client.get(url(name, pk)).text.split())


def test_a_replaced_la_says_what_its_lifting_waits_for(crew, straight):
    old = added(secure(crew, la("B", speed=50)))
    new = conditions.change_condition(actor=crew.planner, condition=old, new=la("B"))
    assert "Wait until the new one is secured." in words(crew.planner, "condition", old.pk)
    crew.carry(new)
    lifting = lift(crew, old, to=State.DRAFT)
    draft = words(crew.planner, "detail", lifting.pk)
    assert "its cause is gone, or another La has taken its place." in draft
    assert "or that another La has taken its place." in draft
    crew.sign(lifting)
    page = words(crew.planner, "condition", old.pk)
    assert f"signed in plan {lifting.number}. Its next step: A validator" in page
    assert "Wait until" not in page and "?condition=" not in page


def test_a_new_period_tells_of_the_la_list_and_of_a_stale_lifting(crew, straight):
    old, client = added(secure(crew)), Visitor(crew.planner).client
    lifting = lift(crew, old, to=State.READY)
    assert "Even with a shorter period" in words(crew.planner, "condition", old.pk)

    def warnings(days):
        times = {"starts": old.starts, "ends": old.ends + timedelta(days)}
        typed = {name: f"{timezone.localtime(at):%Y-%m-%dT%H:%M}" for name, at in times.items()}
        answer = client.post(url("condition", old.pk), {**typed, "reason": "Ny tid"}, follow=True)
        _changed, *more = map(str, answer.context["messages"])
        return more

    assert warnings(0) == []
    [shortened], [prolonged] = warnings(-1), warnings(1)
    assert "until the latest end that it has had" in shortened
    assert f"plan {lifting.number} is out of date" in prolonged and "recalculated or cancelled" in prolonged
