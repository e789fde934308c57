"""A few seeded walks and a shallow search. `make explore` runs many more."""

from laplan.hkt.model import Position
from tests.simulation import orders
from tests.simulation.actions import ACTIONS
from tests.simulation.scenarios import play
from tests.simulation.sightings import Sighting
from tests.simulation.simulation import never_done
from tests.simulation.walks import replay, shorten, walk

RARE_ACTIONS = (
    "from_paper p1 west A 30; plan p2 side B 30 now lock; edit p2 B 50 now; sign p2; reject p2; "
    "recalculate p2; by_hand p2 E; lock; sign p2; validate p2; confirm_locks p2; inspect sound; cancel p2; "
    "unlock; change p3 p1 A 20 now; follow_up p4 p1; period p1 long; lift p5 p1 now; meddle F La-L; "
    "look F bo offline; send bo first; explain F go_back; restore p6 F; look A ann online N-H; correct ann; "
    "driver_reports west a; close found_higher; revise steeper; wait minute; back_up; "
    "acknowledge p1; acknowledge_alert; restore_backup; exchange C N-H; set_new C; "
    "nights p7 p8 side A 30; sign_nights p7 p8; plan_ahead p9 west A 50 next_week"
)
"""So few walks may not come upon these."""


def test_the_promises_hold_on_random_walks_and_every_action_gets_done(sim):
    sim.thorough = False
    for seed in (0, 3, 4, 6):
        walk(sim, seed, steps=80, forward_every=80, lift_all=seed == 0)
    play(sim, RARE_ACTIONS, strict=False)
    assert never_done(sim.outcomes) == [], sim.outcomes


def test_a_reading_that_was_too_high_outlasts_its_la_until_the_place_passes(sim):
    play(
        sim,
        "from_paper p1 side B 30 short; driver_reports back e; exchange E N-H; lift p3 p1 now; "
        "sign p3; accept p3; wait minute; plan p2 side A 20 now; sign p2; find p2 E; turn p2 E",
    )
    assert [each.protected for each in sim.shown.standing.values()] == [False]
    play(sim, "carry p2")
    assert [each.status for each in sim.shown.standing.values()] == ["secured"]


def test_there_is_a_way_forward_after_every_step(sim):
    walk(sim, seed=12, steps=12, forward_every=1)


def test_the_promises_hold_in_every_order_of_a_few_actions(sim):
    sim.thorough = False
    found = orders.search(sim, "nothing planned", seconds=600, max_depth=2)
    assert (found.findings, found.depth) == ([], 2)
    assert 5 < found.states < found.steps, "Some orders must lead to the same state."


def test_a_broken_promise_is_caught_and_its_trace_shortened(sim, monkeypatch):
    def lose_report(sim, group):
        sim.world.sightings.add(Sighting(group, Position.N_H, sim.world.step))

    monkeypatch.setitem(ACTIONS, "lose_report", lose_report)
    trace = ["plan p1 west A 30 later", "meddle C La-L", "wait day", "look C", "sign p1", "lose_report C"]
    broken = shorten(sim, replay(sim, trace))
    assert (broken.promise, broken.trace) == (4, ["meddle C La-L", "look C", "lose_report C"])
