"""Pictures of the places that are hardest to draw."""

from functools import cache
from random import Random

from django.utils import translation

from laplan.documents.diagrams import (
    Mark,
    Status,
    Window,
    line_diagram,
    paths_through,
    speed_chart,
    track_diagram,
)
from laplan.plans.network.railway import Railway
from tests.diagrams.railways import condition, plain, planned, railway


def pictures_of(on, la):
    result = planned(on, la)
    yield track_diagram(on, conditions=[la], positions=result.settings)
    for path in paths_through(on, la):
        if path.main:
            yield speed_chart(on, condition=la, positions=result.settings, path=path, result=result)


@cache
def hard_pictures():
    random, training = Random(1), railway("training")
    starts = [random.randrange(38000) for _ in range(40)] + [17300] * 10
    marks = [
        Mark(m, m + 200, random.choice("12"), f"La 30 · 2026-{m}", random.choice(list(Status)))
        for m in starts
    ]
    with translation.override("da"):
        return [
            *pictures_of(railway("bilag1"), condition("B", "81", "1", 1450, 1580)),
            *pictures_of(railway("junction"), condition("C", "20", "1", 900100, 900200, 40)),
            *pictures_of(railway("junction"), condition("B", "10", "1", 4500, 4500, 10)),
            *pictures_of(railway("ladder"), condition("B", "X", "1", 3210, 3300)),
            *pictures_of(railway("overlapping"), condition("A", "L", "1", 900, 950)),
            *pictures_of(Railway(plain(range(0, 2500, 25))), condition("C", "L", "1", 1500, 1510)),
            *pictures_of(training, condition("A", "85", "2", 700, 9200, 20)),
            *pictures_of(training, condition("C", "89", "1", 300, 350, locked_points={"Und01": "left"})),
            track_diagram(training, window=Window("85", 0, 40000)),
            track_diagram(railway("junction"), window=Window("10", 0, 9000), width=700),
            line_diagram(training, "85", marks),
            line_diagram(training, "85", marks[:6], width=700),
        ]
