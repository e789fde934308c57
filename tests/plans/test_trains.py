"""The fewest trains that test a plan, and one train number on routes that exclude each other."""

import random
from dataclasses import replace
from datetime import timedelta
from itertools import combinations, pairwise

import networkx
import pytest
from django.utils import timezone

from laplan.demo.network import MAIN, training_network
from laplan.demo.rehearsal import fresh
from laplan.errors import Invalid
from laplan.plans.calculation.comparison import compare, lock_offers
from laplan.plans.models import State
from laplan.plans.network.current import current_railway
from laplan.plans.network.path_cover import fewest_paths
from laplan.plans.network.run_names import run_names
from laplan.plans.network.trains import Ways
from laplan.plans.onsite.runs import planned_runs, routes_by_train, runs_left
from laplan.plans.onsite.sheet import current_sheet
from laplan.plans.services import testing
from laplan.plans.texts import say
from laplan.plans.versions.cautions import as_told
from tests.database import publish
from tests.plans.support import la, make


def fewest_by_trying(graph, wanted):
    """Follows every walk, and then tries every choice of one, two and more of what they visit."""
    walks = {(node, frozenset({node} & wanted)) for node in graph}
    new = walks
    while new := {(to, seen | ({to} & wanted)) for at, seen in new for to in graph[at]} - walks:
        walks |= new
    visits = {seen for _at, seen in walks}
    visits = [one for one in visits if not any(one < other for other in visits)]
    choices = (choice for count in range(len(wanted) + 1) for choice in combinations(visits, count))
    return next(len(choice) for choice in choices if wanted <= set().union(*choice))


@pytest.mark.parametrize("cycles", [False, True])
def test_no_fewer_paths_cover_a_small_graph(cycles):
    counts = set()
    for seed in range(150):
        dice, graph = random.Random(seed), networkx.DiGraph()
        graph.add_nodes_from("abcdefghi"[: dice.randint(1, 9)])
        for one, other in combinations(list(graph), 2):
            if dice.random() < 0.3:
                graph.add_edge(*((other, one) if cycles and dice.random() < 0.3 else (one, other)))
        wanted = [node for node in graph if dice.random() < 0.75]
        paths = fewest_paths(graph, wanted, {node: dice.choice([1, 3, 10]) for node in graph})
        assert all(graph.has_edge(*pair) for path in paths for pair in pairwise(path)), seed
        assert set(wanted) <= {node for path in paths for node in path}, seed
        assert len(paths) == fewest_by_trying(graph, set(wanted)), seed
        counts.add(len(paths))
    assert counts >= {0, 1, 2, 3, 4}


URGENT = {"km": ("19.000", "19.700"), "line": MAIN}


@pytest.fixture
def network(crew):
    publish(training_network())
    return current_railway().network


def test_the_urgent_plan_and_any_part_of_it_take_the_fewest_trains(crew, network):
    content, ways = make(crew, la(**URGENT)).content, Ways(network)
    routes, runs = routes_by_train(content), planned_runs(network, content)
    graph = ways.between(routes)
    assert (len(routes), len(runs), fewest_by_trying(graph, set(routes))) == (28, 8, 8)
    assert run_names(current_railway(), runs)[0].endswith("1") and ways.is_ordinary(runs[0])
    assert [ways.is_ordinary(run) for run in runs] == [True] * 2 + [False] * 6
    for seed in range(25):
        due = random.Random(seed).sample(routes, 1 + seed)
        left = runs_left(network, content, due, {}).values()
        assert set(due) <= {name for run in left for name in run}
        assert len(left) == fewest_by_trying(graph, set(due)), seed
        for one, other in (pair for run in left for pair in pairwise(run)):
            assert network.routes[one].to_signal == network.routes[other].from_signal
    rest = [name for name in routes if name not in runs[0]]
    assert runs_left(network, content, rest, {}) == dict(list(enumerate(runs, 1))[1:])


def test_the_comparison_counts_the_trains_that_the_plan_then_needs(crew, network):
    def trains(condition):
        return len(planned_runs(network, make(crew, condition).content))

    urgent = la(**URGENT)
    options = compare([urgent])
    assert [each.effort.trains for each in options] == [trains(replace(urgent, type=t)) for t in "ABC"]
    offers = lock_offers(options[0].effort.proposal, 1)
    assert any(offer.trains_spared for offer in offers)
    for offer in offers:
        assert 8 - offer.trains_spared == trains(replace(urgent, locked_points=dict(offer.positions)))


@pytest.fixture
def both_ways(crew, straight):
    """Reads a route as due, or as told. Gives the plan's remarks on train numbers."""
    plan = make(crew, la(), la(track="2"), to=State.AWAITING_TEST)
    sheet = current_sheet(plan)

    def read(index, train, reading=None, **more):
        readings = {line.step["interval"]: reading or line.expected for line in sheet[index].lines}
        testing.record_readings(
            actor=crew.stationmaster,
            plan=plan,
            route=sheet[index].name,
            train=train,
            readings=readings,
            **more,
        )
        notes = as_told(fresh(plan), timezone.now())["notes"]
        return [say(note["message"]) for note in notes if note["code"] == "shared_train"]

    read.plan = plan
    return read


def test_one_train_both_ways_is_refused_only_for_a_caller_who_can_ask(both_ways):
    assert both_ways(0, "7", same_train=False) == both_ways(1, "7", same_train=False) == []
    with pytest.raises(Invalid) as refusal:
        both_ways(-1, "7", same_train=False)
    assert (refusal.value.code, both_ways.plan.route_tests.count()) == ("shared_train", 2)
    assert both_ways(-1, "8", same_train=False) == []
    [remark] = both_ways(-2, "7")
    assert both_ways.plan.content["routes"][-2]["route"] in remark
    assert both_ways(-1, "7", same_train=True) == [remark]


def test_a_too_high_reading_never_waits_for_the_question(both_ways):
    both_ways(0, "7")
    assert len(both_ways(-1, "7", "120", same_train=False)) == 1
    assert fresh(both_ways.plan).state == State.SWITCHING


def test_the_next_day_the_number_is_another_trains(both_ways):
    both_ways(0, "7")
    both_ways.plan.route_tests.update(tested_at=timezone.now() - timedelta(days=1))
    assert both_ways(-1, "7", same_train=False) == []
