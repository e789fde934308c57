"""The paths through a La area that a speed chart can be drawn for."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from django.utils.translation import gettext

from laplan.documents.diagrams import svg
from laplan.hkt.area import span
from laplan.hkt.journeys import Journey, Journeys, changes_of_track
from laplan.hkt.model import Condition, Metres, Route, Step
from laplan.plans.network.railway import Railway
from laplan.plans.versions.workings import direction

BEFORE: Metres = 1500
AFTER: Metres = 450
MOST_PATHS = 6
"""In each direction."""


@dataclass(frozen=True)
class Path:
    key: str
    """Names it among the paths through the same condition."""
    label: str
    main: bool
    journey: Journey

    @property
    def ascending(self) -> bool:
        return self.journey.ascending

    @property
    def steps(self) -> tuple[Step, ...]:
        return self.journey.steps

    @property
    def routes(self) -> list[str]:
        """Those that run through the area or change track, in the order of travel."""
        journey = self.journey
        changing = {step.route for _, step in changes_of_track(journey.steps)}
        steps = zip(journey.steps, journey.starts, strict=True)
        chosen = (
            step.route for step, at in steps if step.route in changing or -step.length < at < journey.leaves
        )
        return list(dict.fromkeys(chosen))


def paths_through(railway: Railway, condition: Condition) -> list[Path]:
    """Towards higher km, then towards lower: the straightest path first, then those that join or leave it."""
    paths = []
    for ascending in (True, False):
        towards = _direction(railway, condition, ascending)
        seen: set[object] = set()
        labels = set()
        journeys = Journeys(railway.network, condition, ascending, BEFORE, AFTER)
        for journey in islice(journeys, 3 * MOST_PATHS):
            looks = tuple((step.interval.id, step.start, step.end, step.speed) for step in journey.steps)
            if looks in seen:
                continue
            label = f"{towards}, {_way(railway, journey)}"
            if label in labels:
                label += f" ({len(seen) + 1})"
            paths.append(Path(f"{'up' if ascending else 'down'}-{len(seen)}", label, not seen, journey))
            seen.add(looks)
            labels.add(label)
            if len(seen) == MOST_PATHS:
                break
    return paths


def path_along(railway: Railway, condition: Condition, routes: Sequence[Route], ascending: bool) -> Path:
    journey = Journeys(railway.network, condition, ascending, BEFORE, AFTER).along(routes)
    return Path(
        "along", f"{_direction(railway, condition, ascending)}, {_way(railway, journey)}", False, journey
    )


def _direction(railway: Railway, condition: Condition, ascending: bool) -> str:
    """By the last station that way, unless the La lies beyond it."""
    stations = railway.stations_on_line.get(condition.line, [])
    low, high = span(condition)
    ahead = stations and (stations[-1].m > low if ascending else stations[0].m < high)
    return direction(stations if ahead else [], ascending)


def _way(railway: Railway, journey: Journey) -> str:
    changes = changes_of_track(journey.steps)
    if not changes:
        return gettext("track %(track)s") % {"track": journey.steps[0].interval.track}

    def name(step: Step, other: Step) -> str:
        line, track = step.interval.line, gettext("track %(track)s") % {"track": step.interval.track}
        return track if line == other.interval.line else f"{railway.line_names[line]} {track}"

    return ", ".join(
        gettext("%(one)s to %(other)s at km %(km)s")
        % {"one": name(one, other), "other": name(other, one), "km": svg.km(one.end)}
        for one, other in changes
    )
