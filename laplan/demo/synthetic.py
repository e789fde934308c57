"""Made-up networks of any size, for benchmarks."""

from dataclasses import fields, replace
from itertools import chain, pairwise

from laplan.demo.builder import Builder, Equipment, Leg, Spot
from laplan.demo.layout import with_layout
from laplan.demo.network import build_copy, training_network
from stations.dataset import Dataset, LineRow, StationRow

LADDER = "X"
"""The line of `crossovers_in_a_row`."""

LADDER_START, RUNG, PLAIN = 2000, 40, 2000


def network_of(intervals: int) -> Dataset:
    """The training network and as many lines like it as come nearest to that many intervals."""
    copies = round(intervals / len(training_network().intervals))
    return merged(training_network(), *(build_copy(copy) for copy in range(1, copies)))


def crossovers_in_a_row(count: int = 30) -> Dataset:
    """Two tracks with a double crossover every 40 m from km 2.000, so that thirty fit in one approach."""
    builder = Builder(seed=0, prefix=LADDER)
    rungs = [LADDER_START + RUNG * index for index in range(count + 1)]
    end = rungs[-1] + PLAIN
    builder.lines.append(LineRow(LADDER, "Stigebanen (øvelse)"))
    builder.stations.append(
        StationRow("Stg", "Stigeby", LADDER, (rungs[0] + rungs[-1]) // 2, rungs[0], rungs[-1])
    )
    equipment = Equipment("Stg", (30, 60, 80, 100), "HSS")
    for low, high in pairwise([0, *rungs, end]):
        for track in "12":
            builder.lay(LADDER, track, builder.cuts(low, high, 250), None, equipment)
        if low in rungs[:-1]:
            for leaves, joins in ("12", "21"):
                middle = low + RUNG // 2
                turnout = builder.add_turnout(
                    "Stg", Spot(LADDER, leaves, middle), Spot(LADDER, joins, middle)
                )
                builder.add_turnout_routes(turnout, low, high)
        for track in "12":
            builder.add_route([Leg(LADDER, track, low, high)])
            builder.add_route([Leg(LADDER, track, high, low)])
    for m in (0, end):
        builder.add_ends(LADDER, "12", m, "buffer")
    slopes = pairwise(builder.cuts(0, end, 150))
    builder.add_gradients(LADDER, [(low, high, str(builder.random.randint(-20, 20))) for low, high in slopes])
    return with_layout(builder.dataset(), builder.turnouts)


def merged(first: Dataset, *others: Dataset) -> Dataset:
    """Networks that share no names as one, with the first's braking table."""
    tables = {
        table.name: tuple(chain.from_iterable(getattr(each, table.name) for each in (first, *others)))
        for table in fields(Dataset)
    }
    return replace(Dataset(**tables), braking=first.braking)
