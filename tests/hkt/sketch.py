"""Small networks drawn by hand, with a made-up braking table."""

from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

from laplan.hkt.calculator import calculate
from laplan.hkt.model import Condition, LaType, Position, Purpose, Request
from laplan.plans.network.railway import build_network
from stations import dataset as rows

CODINGS = (30, 60, 90, 120)
FALLS = (0, 10, 20, 30)


def braking_rows(falls=FALLS):
    """(from² − to²) ÷ 20 metres on the level, and 1 % more for each ‰. So 120 to 30 takes 675 m to 877 m."""
    return tuple(
        rows.BrakingRow(speed, target, Decimal(fall), (speed**2 - target**2) * (100 + fall) // 2000)
        for speed in range(30, 121, 10)
        for target in (0, 30, 50, 70)
        for fall in falls
        if speed > target
    )


class Sketch:
    """Each interval has a group of its own name, is level and is run at its highest coding, unless told."""

    def __init__(self):
        self.intervals, self.groups, self.ends = {}, {}, {}
        self.routes, self.steps, self.gradients, self.transitions = [], [], [], []
        self.braking = braking_rows()

    def interval(
        self,
        name,
        low,
        high,
        *,
        line="L",
        track="1",
        group=None,
        codings=CODINGS,
        rise=0,
        la_limit=None,
        hkt=True,
    ):
        group = (group or name) if hkt else ""
        system = "HKT" if hkt else "TOGSTOP"
        self.intervals[name] = rows.IntervalRow(name, name, line, track, low, high, system, group, la_limit)
        if hkt:
            self.groups.setdefault(group, codings)
        if rise is not None:
            self.gradient(low, high, rise, line=line, track=track)
        return name

    def row(self, names, joints, **options):
        """Intervals end to end."""
        for name, (low, high) in zip(names.split(), pairwise(joints), strict=True):
            self.interval(name, low, high, **options)
        return names

    def gradient(self, low, high, rise, *, line="L", track="1"):
        self.gradients.append(rows.GradientRow(line, track, low, high, Decimal(str(rise))))

    def route(self, name, from_signal, to_signal, steps, *, down=False, speed=None, **points):
        """`steps` is interval names, or a list of names and (name, from, to) for a part of one."""
        self.routes.append(rows.RouteRow(name, from_signal, to_signal, tuple(points.items())))
        for seq, step in enumerate(steps.split() if isinstance(steps, str) else steps, start=1):
            interval = self.intervals[step if isinstance(step, str) else step[0]]
            whole = (interval.to_m, interval.from_m) if down else (interval.from_m, interval.to_m)
            start, end = whole if isinstance(step, str) else step[1:]
            normal = (
                (speed or (self.groups[interval.relay_group] or CODINGS)[-1])
                if interval.relay_group
                else None
            )
            self.steps.append(rows.RouteIntervalRow(name, seq, interval.interval, start, end, normal))

    def buffers(self, *signals):
        self.ends |= dict.fromkeys(signals, "buffer")

    def dataset(self):
        lines = sorted({each.line for each in self.intervals.values()})
        return rows.Dataset(
            lines=tuple(rows.LineRow(line, f"Line {line}") for line in lines),
            stations=tuple(rows.StationRow("St", "Station", line, 0) for line in lines),
            relay_houses=(rows.RelayHouseRow("H", "House", "St"),),
            relay_groups=tuple(
                rows.RelayGroupRow(group, "H", str(field), "1", "HBL", *(codings or ()))
                for field, (group, codings) in enumerate(self.groups.items(), start=1)
            ),
            intervals=tuple(self.intervals.values()),
            routes=tuple(self.routes),
            route_intervals=self._steps_with_jumps(),
            ends=tuple(rows.EndRow(*each) for each in self.ends.items()),
            gradients=tuple(self.gradients),
            braking=self.braking,
            transitions=tuple(self.transitions),
        )

    def _steps_with_jumps(self):
        last = {step.route: step for step in self.steps}
        arriving = {}
        for route in self.routes:
            arriving.setdefault(route.to_signal, []).append(last[route.route])
        begins = {route.route: route.from_signal for route in self.routes}
        marked = []
        for step in self.steps:
            before = arriving.get(begins[step.route], []) if step.seq == 1 else marked[-1:]
            line = self.intervals[step.interval].line
            jumps = any(
                self.intervals[each.interval].line == line and each.to_m != step.from_m for each in before
            )
            marked.append(replace(step, km_jump=jumps))
        return tuple(marked)

    def network(self):
        return build_network(self.dataset())

    def calculate(self, *conditions, **options):
        return calculate(self.network(), request(*conditions, **options))

    def settings(self, *conditions, **options):
        return self.calculate(*conditions, **options).settings


def straight(names, joints, **options):
    """One route between two buffers."""
    sketch = Sketch()
    sketch.route("R", "S", "E", sketch.row(names, joints, **options))
    sketch.buffers("S", "E")
    return sketch


def la(la_type, from_m, to_m, speed=30, *, id="c", line="L", track="1", omit=(), **locked):
    return Condition(id, LaType(la_type), line, track, from_m, to_m, speed, locked, frozenset(omit))


def request(*conditions, current=None, keep=None):
    def positions(named):
        return {group: Position(position) for group, position in (named or {}).items()}

    purpose = Purpose.ESTABLISH if keep is None else Purpose.LIFT
    return Request(conditions, purpose, positions(current), positions(keep))


def all_in(position, groups):
    return dict.fromkeys(groups.split(), position)
