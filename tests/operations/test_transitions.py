"""The training network's boundary to level 2 lies at km 6.600 on line 89."""

import pytest

from laplan.operations import transitions
from laplan.plans.models import State
from tests.operations.la_list.support import HOSTILE, SATURDAY, at, listed, on_friday
from tests.plans.support import added, make, refused

pytestmark = pytest.mark.usefixtures("clock", "training")
TERMS = {"place": "Skolebanen", "speed": 50, "from_m": 6300, "to_m": 6650, "controller": "Trafiklederen"}


def near_boundary(crew, to=State.AWAITING_TEST, **more):
    plan = make(crew, on_friday(**{"line": "89", "km": ("6.3", "6.4"), "speed": 50, **more}))
    return plan if to == State.DRAFT else crew.sign(plan)


def agree(crew, plan, **more):
    fields = {"actor": crew.stationmaster, "condition": added(plan), **TERMS, **more}
    return transitions.record_agreement(**fields)


def tell(crew, plan, step):
    transitions.record_notification(
        actor=crew.stationmaster, condition=added(plan), step=step, controller="Trafiklederen"
    )


def state():
    return [(each.missing, each.holds_trains) for each in transitions.outstanding()]


def test_trains_are_held_until_level_2_has_the_la(crew):
    plan = near_boundary(crew)
    crew.sign(make(crew, on_friday(line="89", km=("3.3", "3.4"))))
    assert state() == [(["agreement", "level_2", "announced"], True)]
    with refused("no_agreement"):
        tell(crew, plan, "level_2")
    agree(crew, plan)
    with refused("already_recorded"):
        agree(crew, plan)
    assert state() == [(["level_2", "announced"], True)]
    tell(crew, plan, "level_2")
    assert state() == [(["announced"], False)]
    tell(crew, plan, "announced")
    assert state() == []
    events = plan.events.filter(action__startswith="transition")
    assert [each.action for each in events] == [
        "transition_agreement",
        "transition_level_2",
        "transition_announced",
    ]
    assert events[0].after.items() >= TERMS.items()


def test_the_agreement_is_never_milder_than_the_la(crew):
    plan = near_boundary(crew)
    for field, value in {"speed": 60, "from_m": 6301, "to_m": 6649, "place": "", "controller": ""}.items():
        with refused("invalid_request") as caught:
            agree(crew, plan, **{field: value})
        assert caught.value.field == field
    with refused("wrong_role"):
        agree(crew, plan, actor=crew.planner)
    with refused("wrong_state"):
        agree(crew, near_boundary(crew, State.DRAFT))
    with refused("no_transition"):
        agree(crew, crew.sign(make(crew, on_friday(line="89", km=("3.3", "3.4")))))
    assert agree(crew, plan, speed=40, from_m=6700, to_m=6200).terms["from_m"] == 6200


def test_the_lowest_speed_applies_across_the_boundary(crew):
    plan = near_boundary(crew)
    near_boundary(crew, km=("6.8", "6.9"), speed=40)
    near_boundary(crew, speed=20, starts=at(SATURDAY), ends=None)
    assert transitions.lowest_speed(transitions.handovers_of(plan)[0]) == 40
    assert listed(SATURDAY, "place") == [("6,3 - 6,7",), ("6,7 - 6,3",)]


def test_the_page_leads_through_the_three_steps(client, crew):
    plan = near_boundary(crew)
    url, la = f"/transitions/plans/{plan.pk}/", added(plan).pk

    def post(step, **typed):
        fields = {f"{la}-{step}-{name}": value for name, value in typed.items()}
        return client.post(url, {"form": f"{la}-{step}", **fields}, follow=True)

    terms = {"place": HOSTILE, "speed": "50", "from_m": "6,3", "to_m": "6,65", "controller": "Trafiklederen"}
    client.force_login(crew.planner)
    assert "No train may be sent towards level 2" in client.get(url).text
    assert post("agreement", **terms).status_code == 403

    client.force_login(crew.stationmaster)
    short = post("agreement", **terms | {"to_m": "6,6"})
    assert short.status_code == 400
    assert "at least km 6.300 to 6.650" in short.text
    assert 'value="Trafiklederen"' in short.text
    agreed = post("agreement", **terms).text
    assert "&lt;b&gt;" in agreed
    assert '<b>"fed"' not in agreed
    assert post("agreement", **terms).status_code == 409
    assert "No train may be sent" in post("announced", controller="Trafiklederen").text
    assert "both notifications are recorded" in post("level_2", controller="Trafiklederen").text
