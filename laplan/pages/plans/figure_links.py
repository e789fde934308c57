"""From each figure in a line of the calculation to the register's rows that it was read from."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from django.urls import reverse
from django.utils.http import urlencode

from laplan.hkt.falls import Fall
from laplan.hkt.model import Step
from laplan.plans.network.railway import Railway
from laplan.plans.versions.paths import PathLines
from laplan.plans.versions.workings import Line


class FigureLinks:
    """Each link names the revision, so it leads to the same rows after a newer one is published."""

    def __init__(self, railway: Railway, revision: int, routes: Collection[str]) -> None:
        data = railway.dataset
        self.revision, self.intervals = revision, railway.intervals
        self._intervals = {row.interval: number for number, row in enumerate(data.intervals, 1)}
        self._groups = {row.relay_group: number for number, row in enumerate(data.relay_groups, 1)}
        self._braking = {(x.from_speed, x.to_speed, x.fall): n for n, x in enumerate(data.braking, 1)}
        self._steps, self._gradients = defaultdict(list), defaultdict(list)
        for _seq, number, route in sorted(
            (row.seq, number, row.route)
            for number, row in enumerate(data.route_intervals, 1)
            if row.route in routes
        ):
            self._steps[route].append(number)
        for number, gradient in enumerate(data.gradients, 1):
            self._gradients[gradient.line, gradient.track].append((number, gradient))

    def of(self, path: PathLines, line: Line, step: Step) -> dict[str, str]:
        working, own = line.working, [self._step(step)]
        links = {
            "interval": self._link("intervals", rows=[self._intervals[working["interval"]]]),
            "normal": self._link("route_intervals", rows=own),
        }
        if working["group"]:
            links["group"] = self._link("relay_groups", rows=[self._groups[working["group"]]])
        if path.measures and (steps := path.measures.steps(step, working)):
            links["distance"] = self._link("route_intervals", rows=list(map(self._step, steps)), mark=own)
            if line.fall is not None:
                falls = path.measures.falls(steps)
                steepest = (fall for fall in falls if fall.permille == line.fall)
                links["fall"] = self._link("gradients", rows=self._under(falls), mark=self._under(steepest))
        if line.table_fall is not None:
            target = path.condition["target"] or 0
            speeds = {"braking": working["ceiling"], "next_braking": working["next_speed"] or 0}
            cells = {name: self._braking.get((v, target, line.table_fall)) for name, v in speeds.items()}
            links |= {name: self._link("braking", mark=[cell]) for name, cell in cells.items() if cell}
            links["column"] = self._link("braking", mark=[cell for cell in cells.values() if cell])
        return links

    def _step(self, step: Step) -> int:
        return self._steps[step.route][step.index]

    def _under(self, falls: Iterable[Fall]) -> list[int]:
        return [
            number
            for fall in falls
            for on in [self.intervals[fall.interval]]
            for number, row in self._gradients[on.line, on.track]
            if row.from_m < fall.high and row.to_m > fall.low
        ]

    def _link(self, table: str, **numbers: Sequence[int]) -> str:
        lists = {name: ",".join(map(str, dict.fromkeys(rows))) for name, rows in numbers.items()}
        query = urlencode({"revision": str(self.revision), **lists})
        return f"{reverse('register:table', args=[table])}?{query}{'#marked' if table == 'braking' else ''}"
