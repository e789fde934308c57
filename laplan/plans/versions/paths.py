"""A version's lines, path by path. Each line belongs to one path, along which its distance is measured."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from laplan.hkt.journeys import changes_of_track, straightest
from laplan.hkt.model import Metres, Route, Step
from laplan.hkt.results import Refusal, Zone
from laplan.plans.network.railway import Railway
from laplan.plans.versions.content import ConditionEntry, Content, condition_of
from laplan.plans.versions.measures import Measures
from laplan.plans.versions.workings import Line, in_working_order, lines_of


@dataclass
class PathLines:
    condition: ConditionEntry
    measures: Measures | None
    routes: list[Route]
    """In the order of travel. Empty for the lines whose way cannot be traced."""
    ascending: bool
    lines: list[tuple[Line, Step]]
    """All that a train meets on it, each with the path's own step."""
    own: list[Line] = field(default_factory=list)
    """Those that belong to it."""

    @property
    def key(self) -> int:
        """Names it within its version."""
        return min(line.number for line in self.own)


def paths_of(content: Content, railway: Railway) -> list[PathLines]:
    """For each La: towards higher km and then towards lower, the straightest first."""
    paths = []
    for condition in content["conditions"]:
        if lines := lines_of(content, railway, str(condition["id"])):
            found: list[PathLines] = []
            measures = None
            with suppress(Refusal):  # The rules may have become stricter since the version was stored.
                measures = Measures(railway.network, condition_of(condition))
            if measures:
                found = sorted(
                    _Cover(condition, measures, lines).paths(), key=lambda each: not each.ascending
                )
            placed = {line.number for path in found for line in path.own}
            if rest := [line for line in lines if line.number not in placed]:
                found.append(PathLines(condition, measures, [], True, [(x, x.step) for x in rest], rest))
            paths += found
    return paths


class _Cover:
    """Takes the farthest line that has no path yet, and leads a path from it past others that have none."""

    def __init__(self, condition: ConditionEntry, measures: Measures, lines: list[Line]) -> None:
        self.condition, self.measures, self.lines = condition, measures, lines
        self.routes = measures.network.routes
        self.at = {(step, line.working["zone"]): line for line in lines for step in line.steps}
        self.left = {line.number for line in lines}

    def paths(self) -> Iterator[PathLines]:
        def priority(seed: tuple[Line, list[Step]]) -> tuple[int, bool, Metres]:
            working = seed[0].working
            return len(changes_of_track(seed[1])), working["zone"] != Zone.APPROACH, -working["distance"]

        seeds = [
            (line, self.measures.steps(step, line.working)) for line in self.lines for step in line.steps
        ]
        for line, steps in sorted(seeds, key=priority):
            if steps and line.number in self.left:
                yield self._path(steps)

    def _path(self, seed: list[Step]) -> PathLines:
        routes = [self.routes[step.route] for n, step in enumerate(seed) if n == 0 or step.index == 0]
        paths = self.measures.paths
        while route := self._choose(paths.before(routes[0].steps[0]), Zone.APPROACH, routes):
            routes.insert(0, route)
        while route := self._choose(paths.after(routes[-1].steps[-1]), Zone.TAIL, routes):
            routes.append(route)
        met = list(self._met([step for route in routes for step in route.steps]))
        own = {line.number: line for line, _step, holds in met if holds and line.number in self.left}
        self.left -= own.keys()
        lines = {line.number: (line, step) for line, step, _holds in met}.values()
        ascending = next(step for step in seed if step in self.measures.passages).ascending
        ordered = sorted(lines, key=lambda each: in_working_order(each[0]))
        return PathLines(self.condition, self.measures, routes, ascending, ordered, list(own.values()))

    def _choose(self, neighbours: list[Step], zone: Zone, taken: list[Route]) -> Route | None:
        def lines(*steps: Step) -> set[int]:
            keys = ((step, each) for step in steps for each in (zone, Zone.AREA))
            return {self.at[key].number for key in keys if key in self.at}

        used = {route.id for route in taken}
        return min(
            (self.routes[step.route] for step in neighbours if lines(step) and step.route not in used),
            key=lambda route: (self.left.isdisjoint(lines(*route.steps)), straightest(route)),
            default=None,
        )

    def _met(self, steps: list[Step]) -> Iterator[tuple[Line, Step, bool]]:
        """Each line on the steps, and whether its distance is the one along them."""
        for zone, outwards in ((Zone.APPROACH, steps[::-1]), (Zone.TAIL, steps)):
            distance = None
            for step in outwards:
                if passage := self.measures.passages.get(step):
                    distance = passage.after if zone == Zone.TAIL else passage.before
                    if line := self.at.get((step, Zone.AREA)):
                        yield line, step, True
                elif distance is not None:
                    if line := self.at.get((step, zone)):
                        yield line, step, line.working["distance"] == distance
                    distance += step.length
