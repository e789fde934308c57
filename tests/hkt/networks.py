"""Seeded random networks and requests, small and awkward on purpose."""

from dataclasses import replace
from random import Random

from laplan.hkt.model import Condition, LaType, Position, Purpose, Request
from tests.hkt.sketch import Sketch

CODINGS = ((30, 50, 70, 90), (30, 60, 90, 120), (40, 60, 80, 100), (30, 50, 70, 70), (50, 50, 90, 110))
LENGTHS = (30, 60, 100, 170, 200, 250, 400)
RISES = (0, 0, 0, 5, -5, 12.5, -12.5, 20, -20, 27.5, -27.5)


def random_network(seed, *, blocks=5, faults=False):
    """A `Dataset` of double track with crossovers, a branch, a ring, km jumps, shared groups and train stop.

    With `faults`, some gradients, codings and ends are missing and some falls are too steep.
    """
    return _Generator(Random(seed), faults).draw(blocks).dataset()


class _Generator:
    def __init__(self, random, faults):
        self.random, self.faults, self.sketch = random, faults, Sketch()

    def chance(self, share):
        return self.random.random() < share

    def fault(self, share):
        return self.faults and self.chance(share)

    def draw(self, blocks):
        sketch, start = self.sketch, 5000
        two_way = self.chance(0.7)
        for block in range(blocks):
            lengths = self.random.choices(LENGTHS, k=self.random.randint(1, 3))
            tracks = {track: self.intervals("L", track, block, start, lengths) for track in "12"}
            crossover = self.chance(0.5)
            points = {f"P{block}": "left"} if crossover else {}
            for track, parts in tracks.items():
                self.both_ways(
                    block,
                    track,
                    track,
                    parts,
                    points,
                    up=track == "1" or two_way,
                    down=track == "2" or two_way,
                )
            if crossover:
                self.crossover(block, tracks, two_way)
            start += sum(lengths)
            if self.chance(0.15):
                start += self.random.choice((-150, 100))
        if self.chance(0.4):
            parts = self.intervals("B", "1", 0, 90_000, self.random.choices(LENGTHS, k=2))
            self.route("branch", "branch", f"u1-{self.random.randint(1, blocks - 1)}", parts)
        if self.chance(0.3):
            self.route(
                "ring", f"u1-{blocks}", "u1-0", self.intervals("R", "1", 0, 0, [self.random.choice(LENGTHS)])
            )
        begins, ends = (
            {getattr(route, side) for route in sketch.routes} for side in ("from_signal", "to_signal")
        )
        for signal in sorted(begins ^ ends):
            if not self.fault(0.1):
                sketch.ends[signal] = self.random.choice(("buffer", "boundary"))
        return sketch

    def intervals(self, line, track, block, start, lengths):
        parts = []
        for number, length in enumerate(lengths):
            shared = self.sketch.groups and self.chance(0.15)
            name = self.sketch.interval(
                f"{line}{track}-{block}{'abc'[number]}",
                start,
                start + length,
                line=line,
                track=track,
                group=self.random.choice(list(self.sketch.groups)) if shared else None,
                codings=None if self.fault(0.1) else self.random.choice(CODINGS),
                rise=None,
                la_limit=30 if self.chance(0.03) else None,
                hkt=not self.chance(0.1),
            )
            if not self.sketch.intervals[name].relay_group:
                self.sketch.intervals[name] = replace(self.sketch.intervals[name], la_limit=None)
            middle = start + self.random.randint(1, length - 1)
            self.gradient(line, track, start, middle)
            self.gradient(line, track, middle, start + length)
            parts.append((name, start, start + length))
            start += length
        return parts

    def gradient(self, line, track, low, high):
        """Where km occur twice, they keep the gradient that they have."""
        on_track = [each for each in self.sketch.gradients if (each.line, each.track) == (line, track)]
        known = sorted(on_track, key=lambda each: each.from_m)
        for each in [*known, None]:
            end = min(high, each.from_m) if each else high
            if low < end and not self.fault(0.03):
                rise = self.random.choice((29, -29, 35, -35) if self.fault(0.03) else RISES)
                self.sketch.gradient(low, end, rise, line=line, track=track)
            low = max(low, each.to_m) if each else high

    def crossover(self, block, tracks, two_way):
        at = self.random.randrange(len(tracks["1"]))
        _, low, high = tracks["1"][at]
        middle = self.random.randint(low + 1, high - 1)
        first, second = self.random.sample(("1", "2"), 2)
        parts = [
            *tracks[first][:at],
            (tracks[first][at][0], low, middle),
            (tracks[second][at][0], middle, high),
            *tracks[second][at + 1 :],
        ]
        self.both_ways(block, first, second, parts, {f"P{block}": "right"}, up=True, down=two_way)

    def both_ways(self, block, first, second, parts, points, *, up, down):
        if up:
            self.route(
                f"u{block}-{first}{second}", f"u{first}-{block}", f"u{second}-{block + 1}", parts, points
            )
        if down:
            back = [(name, high, low) for name, low, high in reversed(parts)]
            self.route(
                f"d{block}-{second}{first}", f"d{second}-{block + 1}", f"d{first}-{block}", back, points
            )

    def route(self, name, from_signal, to_signal, parts, points=None):
        sketch = self.sketch
        sketch.route(name, from_signal, to_signal, parts, **(points or {}))
        for index in range(-len(parts), 0):
            step = sketch.steps[index]
            if step.speed and self.chance(0.25):
                codings = sketch.groups[sketch.intervals[step.interval].relay_group]
                sketch.steps[index] = replace(step, speed=self.random.choice(codings or (40, 60, 80)))


def random_condition(random, network, name="c", types="ABC"):
    interval = network.intervals[random.choice(sorted(network.intervals))]
    start = random.choice((interval.low, random.randint(interval.low, interval.high)))
    places = [start, random.choice((start, interval.high, interval.high, start + random.randint(1, 300)))]
    random.shuffle(places)
    return Condition(
        name,
        LaType(random.choice(types)),
        interval.line,
        interval.track,
        *places,
        speed=random.choice((10, 29, 30, 40, 50, 69, 70, 100)),
        locked_points={
            each: random.choice(("left", "right")) for each in sorted(network.points) if random.random() < 0.1
        },
        omitted_routes=frozenset(each for each in sorted(network.routes) if random.random() < 0.03),
    )


def random_request(random, network, types="ABC"):
    conditions = tuple(
        random_condition(random, network, f"c{n}", types) for n in range(random.choice((1, 1, 2, 3)))
    )
    current = {
        each: random.choice(list(Position)) for each in sorted(network.groups) if random.random() < 0.1
    }
    if random.random() < 0.7:
        return Request(conditions, Purpose.ESTABLISH, current)
    return Request(
        conditions, Purpose.LIFT, current, {each: current[each] for each in current if random.random() < 0.5}
    )
