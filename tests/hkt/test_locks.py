from dataclasses import replace
from pathlib import Path
from random import Random

import pytest

from laplan.hkt.calculator import calculate
from laplan.hkt.locks import locks_that_spare
from laplan.hkt.results import Refusal
from laplan.plans.network.railway import build_network
from stations.reading import read_network
from tests.hkt.networks import random_condition, random_network
from tests.hkt.sketch import Sketch, la, request


def offered(network, *conditions, **options):
    found = locks_that_spare(network, request(*conditions, **options), "c")
    return [(dict(each.positions), " ".join(each.spared)) for each in found]


@pytest.fixture
def bilag_1():
    return build_network(read_network(Path(__file__).parents[1] / "cases/bilag1/network"))


def test_bilag_1(bilag_1):
    assert offered(bilag_1, la("A", 1450, 1580, line="81")) == [
        ({"02": "right"}, "H J L N"),
        ({"01": "left", "02": "right"}, "H J L N"),
        ({"01": "left"}, "H J N"),
    ]


def test_what_is_locked_or_held_down_anyway_is_not_offered(bilag_1):
    condition = la("A", 1450, 1580, line="81")
    assert offered(bilag_1, replace(condition, locked_points={"01": "left"})) == [({"02": "right"}, "L")]
    assert offered(bilag_1, condition, replace(condition, id="other")) == []
    assert offered(bilag_1, condition, current={"H": "La-L"})[0][1] == "J L N"


def two_ways_over():
    sketch = Sketch()
    sketch.row("a area b", [0, 2000, 2400, 4000])
    sketch.interval("other", 0, 2000, track="2")
    sketch.route("main", "S", "E", "a area b", P="left", Q="left")
    sketch.route("by P", "T", "E", "other area b", P="right")
    sketch.route("by Q", "T", "E", "other area b", Q="right")
    return sketch


def test_points_that_spare_only_together_are_offered_together():
    assert offered(two_ways_over().network(), la("A", 2000, 2100)) == [({"P": "left", "Q": "left"}, "other")]


def test_a_lock_that_strands_a_route_is_not_offered():
    sketch = two_ways_over()
    sketch.route("feeder", "U", "T", sketch.interval("feeder", -1000, 0, track="2"))
    assert offered(sketch.network(), la("A", 2000, 2100)) == []


def test_an_unknown_condition_is_refused(bilag_1):
    with pytest.raises(Refusal, match="no condition c"):
        offered(bilag_1)


def test_every_offer_keeps_its_promise():
    offers = 0
    for seed in range(60):
        network = build_network(random_network(seed))
        condition = replace(
            random_condition(Random(seed), network), locked_points={}, omitted_routes=frozenset()
        )
        try:
            before = calculate(network, request(condition))
        except Refusal:
            continue
        for offer in locks_that_spare(network, request(condition), "c"):
            after = calculate(network, request(replace(condition, locked_points=offer.positions)))
            assert set(offer.spared) == before.settings.keys() - after.settings.keys() != set()
            assert "stranded_route" not in {each.code for each in after.warnings}
            offers += 1
    assert offers > 10
