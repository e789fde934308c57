"""What must hold on any network, tried on seeded random ones."""

from collections import Counter
from dataclasses import fields, replace
from functools import cache
from random import Random

from laplan.crosscheck import check
from laplan.hkt.calculator import calculate, reach
from laplan.hkt.model import LaType, Position, Purpose
from laplan.hkt.results import Refusal, RefusalCode, Rule
from laplan.hkt.switches import no_higher
from laplan.plans.network.railway import build_network
from stations import checks
from tests.hkt import brute_force
from tests.hkt.networks import random_network, random_request


@cache
def samples(count, *, types="ABC", faults=False, blocks=5):
    """(dataset, network, request, result or refusal), three to a network."""
    found = []
    for seed in range(count // 3):
        dataset, random = random_network(seed, faults=faults, blocks=blocks), Random(seed)
        network = build_network(dataset)
        for _ in range(3):
            request = random_request(random, network, types)
            try:
                found.append((dataset, network, request, calculate(network, request)))
            except Refusal as refusal:
                found.append((dataset, network, request, refusal))
    return found


def planned(count=300, **options):
    found = [each for each in samples(count, **options) if not isinstance(each[3], Refusal)]
    assert len(found) > count / 2
    return found


def test_the_random_networks_are_ones_that_the_register_accepts():
    for seed in range(10):
        assert not checks.check(random_network(seed, faults=seed % 2)).errors


def test_the_order_of_conditions_and_rows_changes_nothing():
    random = Random(1)

    def shuffled(items):
        return tuple(random.sample(items, len(items)))

    for dataset, _, request, result in planned():
        rows = {table.name: shuffled(getattr(dataset, table.name)) for table in fields(dataset)}
        request = replace(request, conditions=shuffled(request.conditions))
        assert calculate(build_network(replace(dataset, **rows)), request) == result


def test_a_mirrored_line_gives_the_mirrored_plan():
    for dataset, _, request, result in planned():
        mirror = replace(
            dataset,
            intervals=tuple(replace(row, from_m=-row.to_m, to_m=-row.from_m) for row in dataset.intervals),
            route_intervals=tuple(
                replace(row, from_m=-row.from_m, to_m=-row.to_m) for row in dataset.route_intervals
            ),
            gradients=tuple(
                replace(row, from_m=-row.to_m, to_m=-row.from_m, permille=-row.permille)
                for row in dataset.gradients
            ),
        )
        conditions = tuple(replace(each, from_m=-each.from_m, to_m=-each.to_m) for each in request.conditions)
        mirrored = calculate(build_network(mirror), replace(request, conditions=conditions))
        assert (mirrored.settings, mirrored.workings) == (result.settings, result.workings)


def test_establishing_never_raises_and_lifting_keeps():
    for _, _, request, result in planned():
        bounds = request.current if request.purpose is Purpose.ESTABLISH else request.keep
        for group, bound in bounds.items():
            assert no_higher(result.settings.get(group, Position.N_H), bound)


def test_establishing_again_changes_nothing():
    for _, network, request, result in planned():
        again = replace(request, purpose=Purpose.ESTABLISH, current=result.settings, keep={})
        assert calculate(network, again).settings == result.settings


def test_c_costs_no_more_than_b():
    savings = []
    for _, network, request, result in planned(150, types="C"):
        as_b = tuple(replace(each, type=LaType.B) for each in request.conditions)
        settings = calculate(network, replace(request, conditions=as_b)).settings
        savings.append(brute_force.cost(network, settings) - brute_force.cost(network, result.settings))
    assert min(savings) == 0 < max(savings)


def test_small_networks_give_what_brute_force_gives():
    rules = Counter()
    for _, network, request, result in planned(240, types="ABCCCC", blocks=3):
        if (settings := brute_force.solve(network, request)) is not None:
            assert result.settings == settings
            rules.update(reason.rule for each in result.decisions.values() for reason in each.reasons)
    assert set(rules) == set(Rule)


def test_every_switched_group_has_a_reason_and_lies_within_its_conditions_reach():
    for _, network, request, result in planned():
        assert result.reaches == {each.id: reach(network, each) for each in request.conditions}
        assert result.decisions.keys() == result.settings.keys()
        for group, decision in result.decisions.items():
            assert decision.reasons
            assert all("%(" not in str(reason.message) for reason in decision.reasons)
            assert all(group in result.reaches[name].groups for name in decision.conditions)


def test_the_independent_check_passes_every_answer_and_nothing_where_the_calculator_refuses():
    outcomes = set()
    for _, network, request, result in samples(300) + samples(600, faults=True):
        if isinstance(result, Refusal):
            outcomes.add(result.code)
            # A group that is turned to La no longer has an unknown speed, so leave those in N as they stand.
            standing = {group: each for group, each in request.current.items() if not each.is_la}
            settings = dict.fromkeys(network.groups, Position.LA_L)
            if "position" in result.message.values:
                settings |= standing
            assert check(network, request, settings)
        else:
            assert check(network, request, result.settings) == ()
    assert outcomes == set(RefusalCode) - {RefusalCode.INVALID_REQUEST, RefusalCode.MISSING_BRAKING}
