"""The pruned drive against trying every path, on random tangles with loops and both directions."""

from random import Random

import pytest

from laplan.crosscheck import Kind
from tests.crosscheck.yard import BRAKING, Yard, findings, la

AREA = (1100, 1150)
HORIZON = 900


def tangle(random):
    """Each interval is a track of its own, with one gradient. The area is on track 0."""
    yard, signals = Yard(), [f"S{number}" for number in range(5)]
    for number in range(10):
        high = 1000 + (300 if number == 0 else random.randrange(70, 330))
        yard.interval(
            str(number), 1000, high, track=str(number), permille=random.choice([0, 0, 0, 0, 7, -7, 20])
        )
    for number in range(9):
        names = ["0"] if number == 0 else random.sample(sorted(yard.intervals), random.randint(1, 2))
        legs = [(name, *random.sample([1000, yard.intervals[name].high], 2)) for name in names]
        yard.route(f"R{number}", random.choice(signals), random.choice(signals), *legs)
    return yard.network(ends=signals)


def lowest_ceilings(network):
    def before(step):
        route = network.routes[step.route]
        if step.index:
            return [route.steps[step.index - 1]]
        return [each.steps[-1] for each in network.routes.values() if each.to_signal == route.from_signal]

    def fall(step):
        (gradient,) = network.gradients_on_track["L", step.interval.track]
        return -gradient.permille if step.ascending else gradient.permille

    def under_train(step, metres):
        rest = metres - step.length
        return max([fall(step), *(under_train(each, rest) for each in before(step) if rest > 0)])

    def walk(step, distance, steepest):
        if distance >= HORIZON or step.interval.id == "0":
            return
        column = min(each for each in (0, 10, 20) if each >= max(steepest, under_train(step, 170)))
        ceiling = max(
            [30, *(speed for speed in (50, 60, 70, 90, 120) if BRAKING[speed, 30, column] <= distance)]
        )
        if ceiling < 120:
            key = (step.route, step.interval.id)
            lowest[key] = min(ceiling, lowest.get(key, 120))
        for each in before(step):
            walk(each, distance + step.length, max(steepest, fall(step)))

    lowest = {}
    for step in network.steps_in_interval["0"]:
        for each in before(step):
            walk(each, AREA[0] - step.start if step.ascending else step.start - AREA[1], fall(step))
    return lowest


@pytest.mark.parametrize("seed", range(4))
def test_the_drive_finds_the_lowest_ceiling_over_all_paths(seed):
    random, compared = Random(seed), 0
    for _ in range(100):
        network = tangle(random)
        found = findings(network, la("B", *AREA, track="0"))
        ceilings = {
            (each.route, each.interval): each.message.values["allowed"]
            for each in found
            if each.kind == Kind.CEILING
        }
        assert ceilings == lowest_ceilings(network)
        compared += len(ceilings)
    assert compared > 100
