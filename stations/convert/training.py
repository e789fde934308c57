"""What no outside format holds, made up so that a converted network can be planned on for training."""

from collections import defaultdict
from dataclasses import replace
from decimal import Decimal

from stations.convert.braking import made_up_braking
from stations.dataset import Dataset, GradientRow, MadeUpRow, RelayGroupRow, RelayHouseRow

MARK = "MADE-UP"
SPEED = 120
CODINGS = (30, 60, 90, 120)
SHELVES = 8


def for_training(dataset: Dataset) -> Dataset:
    """A relay group for each interval, one house, one speed, and level track where no gradient is known."""
    groups = tuple(
        RelayGroupRow(
            f"{MARK}-{index + 1}", MARK, str(index // SHELVES + 1), str(index % SHELVES + 1), "HSS", *CODINGS
        )
        for index in range(len(dataset.intervals))
    )
    level = without_gradient(dataset)
    kinds = ["relay_houses", "relay_groups", "speed", "braking", *(["gradients"] if level else [])]
    return replace(
        dataset,
        relay_houses=(RelayHouseRow(MARK, "Opdigtet / made up", dataset.stations[0].station),),
        relay_groups=groups,
        intervals=tuple(
            replace(interval, relay_group=group.relay_group, speed=SPEED)
            for interval, group in zip(dataset.intervals, groups, strict=True)
        ),
        gradients=tuple(sorted(dataset.gradients + level, key=lambda row: (row.line, row.track, row.from_m))),
        braking=made_up_braking(),
        made_up=tuple(map(MadeUpRow, kinds)),
    )


def without_gradient(dataset: Dataset) -> tuple[GradientRow, ...]:
    """A level row for each stretch that has no gradient. Each track's rows must come by rising km."""
    spans: dict[tuple[str, str], tuple[int, int]] = {}
    for interval in dataset.intervals:
        on = (interval.line, interval.track)
        spans[on] = (spans.get(on, (interval.from_m,))[0], interval.to_m)
    known = defaultdict(list)
    for row in dataset.gradients:
        known[row.line, row.track].append((row.from_m, row.to_m))
    gaps = []
    for on, (reached, end) in spans.items():
        for low, high in [*known[on], (end, end)]:
            if low > reached:
                gaps.append(GradientRow(*on, reached, low, Decimal(0)))
            reached = max(reached, high)
    return tuple(gaps)


def still_marked(dataset: Dataset) -> Dataset:
    """Deleting the table `made_up` does not make the made-up relay groups real."""
    if not dataset.made_up and any(row.relay_group.upper().startswith(MARK) for row in dataset.relay_groups):
        return replace(dataset, made_up=(MadeUpRow("relay_groups"),))
    return dataset
