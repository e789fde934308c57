"""Where a line's distance and fall come from: the steps that are added up, and the gradients compared."""

from collections.abc import Iterator

from laplan.hkt.falls import Fall, falls_on, steepest, ways_to_area
from laplan.hkt.model import Condition, Metres, Network, Step
from laplan.hkt.results import Zone
from laplan.hkt.routes import walk
from laplan.hkt.zones import TRAIN_LENGTH, find_zones
from laplan.plans.versions.content import WorkingEntry


class Measures:
    """For one La. It raises the calculator's `Refusal` if the La does not fit the network."""

    def __init__(self, network: Network, condition: Condition) -> None:
        self.network, self.zones = network, find_zones(network, condition)
        self.paths, self.passages = self.zones.paths, self.zones.area.passages
        self._ways = ways_to_area(self.zones)

    def steps(self, step: Step, working: WorkingEntry) -> list[Step]:
        """From the step to the area or from the area to the step, both included, in the order of travel.

        Empty if no way has the stored distance.
        """
        if working["zone"] == Zone.AREA:
            return [step] if step in self.passages else []
        if working["zone"] == Zone.TAIL:
            return self._from_area(step, working["distance"])
        return self._to_area(step, working["distance"])

    def _from_area(self, step: Step, distance: Metres) -> list[Step]:
        if self.zones.tail.get(step) != distance:
            return []
        steps = [step]
        while step not in self.passages:
            distance = self.zones.tail[step]
            step = next(each for each in self.paths.before(step) if self._after_area(each) == distance)
            steps.append(step)
        return steps[::-1]

    def _after_area(self, step: Step) -> Metres | None:
        if step in self.passages:
            return self.passages[step].after
        return self.zones.tail[step] + step.length if step in self.zones.tail else None

    def _to_area(self, step: Step, distance: Metres) -> list[Step]:
        if distance not in dict(self._ways.get(step, ())):
            return []
        steps = [step]
        while step not in self.passages:
            wanted = distance, dict(self._ways[step])[distance].permille
            step = next(
                later
                for later in self.paths.after(step)
                if wanted in ((far, fall.permille) for far, fall in self._ways_through(later))
            )
            distance -= step.length
            steps.append(step)
        return steps

    def _ways_through(self, step: Step) -> Iterator[tuple[Metres, Fall]]:
        """Each distance and steepest fall from the step's start to the area."""
        if passage := self.passages.get(step):
            yield passage.before, steepest(self.network, step, 0, passage.before)
        for distance, fall in self._ways.get(step, ()):
            yield distance + step.length, max(fall, steepest(self.network, step, 0, step.length))

    def falls(self, steps: list[Step]) -> list[Fall]:
        """Along an approach from `steps`: under the train on every way in, and on to the area (§12.2 b)."""
        first, *between, last = steps
        behind = walk([(first, first.length)], self.paths.before, TRAIN_LENGTH)
        stretches = [
            *(
                (each, each.length - TRAIN_LENGTH + far, each.length)
                for each, far in reversed(behind.items())
            ),
            (first, first.length - TRAIN_LENGTH, first.length),
            *((each, 0, each.length) for each in between),
            (last, 0, self.passages[last].before),
        ]
        return [fall for stretch in stretches for fall in falls_on(self.network, *stretch)]
