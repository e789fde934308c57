"""The speed chart: what a train on one path is told, against the braking curve and the gradient."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, groupby
from math import copysign

from django.utils.safestring import SafeString
from django.utils.translation import gettext

from laplan.documents.diagrams import profile, svg, symbols
from laplan.documents.diagrams.paths import AFTER, BEFORE, Path
from laplan.documents.diagrams.pieces import number_of
from laplan.documents.diagrams.profile import Run
from laplan.documents.diagrams.svg import Markup
from laplan.documents.diagrams.symbols import LEFT, RIGHT
from laplan.hkt.falls import UNKNOWN
from laplan.hkt.journeys import Journey
from laplan.hkt.model import Condition, Metres, Permille, Position, Speed
from laplan.hkt.results import Result
from laplan.hkt.switches import Information, la_position
from laplan.hkt.zones import TRAIN_LENGTH
from laplan.plans.falls import fall_in_words
from laplan.plans.network.railway import Railway
from laplan.plans.network.route_names import route_label

TOP, BASE = 38, 164
LINE_HEIGHT, MOST_ROUTES = 13, 4
TOP_SPEED = 135
LONGEST_AREA: Metres = 1200
"""A longer area is drawn as if it were this long, which leaves the approach its room."""

NORMAL = (svg.MUTED, 1.3, "6 3")
PLANNED = (svg.INK, 2.6, None)
CURVE = (svg.RED, 1.6, "2 2.5")


def speed_chart(
    railway: Railway,
    *,
    condition: Condition,
    positions: Mapping[str, Position],
    path: Path,
    result: Result | None = None,
    width: float = svg.WIDTH,
) -> SafeString:
    """km rise to the right, as in the track diagram. With a `result`, each step's ceiling is marked."""
    network, journey = railway.network, path.journey
    chart = _Chart(journey, width)
    planned = chart.clipped(profile.sent(network, journey, positions))
    falls = profile.falls(network, journey)
    curve = profile.braking_curve(network, condition, falls)
    ceilings = list(chart.ceilings(condition, result)) if result else []
    heading = svg.shorten(path.label, int(width / 7.5))
    routes = "; ".join(route_label(railway, route) for route in path.routes[:MOST_ROUTES])
    routes += " …" * (len(path.routes) > MOST_ROUTES)
    names = svg.wrapped(routes, width - 8)
    head = [
        svg.text(
            4, 15, f"{heading} →" if path.ascending else f"← {heading}", font_size=12, font_weight="bold"
        ),
        *(
            svg.text(4, 29 + LINE_HEIGHT * n, line, fill=svg.MUTED, class_="routes")
            for n, line in enumerate(names)
        ),
    ]
    parts = [
        *chart.zones(condition),
        *chart.grid(),
        chart.steps(chart.clipped(profile.sent(network, journey, {})), *NORMAL, "normal"),
        *chart.curve(curve),
        chart.steps(planned, *PLANNED, "planned"),
        *chart.la(planned),
        *ceilings,
        *chart.labels(planned),
        *chart.distances(),
        *chart.km(),
        *chart.intervals(railway),
        *chart.gradient(chart.clipped(falls)),
    ]
    entries: list[tuple[symbols.Sample | None, str]] = [
        (symbols.line_sample(*PLANNED), gettext("Planned information")),
        (symbols.line_sample(*NORMAL), gettext("Normal information")),
    ]
    if curve:
        entries.append((symbols.line_sample(*CURVE), gettext("Emergency braking curve")))
    if ceilings:
        entries.append(
            (lambda x, y: _ceiling(x + symbols.SAMPLE_WIDTH - 5, y + 3), gettext("Highest allowed"))
        )
    if journey.leaves > LONGEST_AREA:
        entries.append((None, gettext("The La area is drawn shortened")))
    key, height = symbols.key(entries, 4, width, chart.bottom)
    told = ", ".join(str(run.value) for run in planned if run.value)
    description = gettext("Planned information") + f": {told or '–'}"
    title = gettext("Speed chart") + f": {path.label}. {routes}"
    down = LINE_HEIGHT * len(names)
    plot = svg.element("g", *parts, key, transform=f"translate(0 {down})")
    return svg.picture("speed-chart", title, description, width, height + down, [*head, plot])


def _ceiling(x: float, y: float) -> Markup:
    return svg.path(f"M{x:.1f} {y:.1f}l-4 -7h8z", svg.BLUE, 1.2, svg.PAPER, class_="ceiling")


class _Chart:
    """The parts beneath the plot are drawn from the top down, and move `bottom`."""

    def __init__(self, journey: Journey, width: float) -> None:
        self.journey, self.width = journey, width
        self.first = max(journey.starts[0], -BEFORE)
        self.last = min(journey.starts[-1] + journey.steps[-1].length, journey.leaves + AFTER)
        self.bottom = float(BASE)

    def x(self, distance: float) -> float:
        share = (self._drawn(distance) - self.first) / (self._drawn(self.last) - self.first)
        return LEFT + (share if self.journey.ascending else 1 - share) * (self.width - LEFT - RIGHT)

    def y(self, speed: float) -> float:
        return BASE - speed * (BASE - TOP) / TOP_SPEED

    def edges(self, start: Metres, end: Metres) -> tuple[float, float]:
        left, right = sorted((self.x(start), self.x(end)))
        return left, right

    def clipped(self, runs: Sequence[Run[profile.T]]) -> list[Run[profile.T]]:
        inside = (run for run in runs if run.end > self.first and run.start < self.last)
        return [Run(max(run.start, self.first), min(run.end, self.last), run.value) for run in inside]

    def zones(self, condition: Condition) -> Iterator[Markup]:
        leaves = self.journey.leaves
        left, right = self.edges(leaves, leaves + TRAIN_LENGTH)
        if right > left:
            yield svg.rect(left, TOP, right - left, BASE - TOP, svg.WASH, class_="tail")
            yield svg.path(f"M{left:.1f} {TOP - 3}v6m0 -3H{right:.1f}m0 -3v6", svg.MUTED)
            cut = self.last < leaves + TRAIN_LENGTH
            yield svg.text((left + right) / 2, TOP + 10.5, "" if cut else f"{TRAIN_LENGTH} m", "middle")
        left, right = self.edges(0, leaves)
        top = self.y(min(condition.speed, TOP_SPEED))
        yield svg.rect(
            left, TOP, max(right - left, 1.5), BASE - TOP, svg.PAPER, stroke=svg.MUTED, stroke_width=0.6
        )
        yield svg.hatched(left, top, max(right - left, 1.5), BASE - top, svg.PAPER, svg.MUTED)
        middle = svg.centred_within((left + right) / 2, 50, LEFT, self.width)
        yield svg.plate(middle, TOP - 7, svg.speed(condition.speed), bold=True, fill=svg.AMBER)

    def grid(self) -> Iterator[Markup]:
        speeds = (30, 50, 70, 90, 120)
        yield svg.path(
            "".join(f"M{LEFT} {self.y(s):.1f}H{self.width - RIGHT}" for s in speeds), svg.FAINT, 0.5
        )
        for speed in (0, *speeds):
            yield svg.text(LEFT - 6, self.y(speed) + 3.5, str(speed), "end", fill=svg.MUTED)
        yield svg.text(4, TOP + 4, gettext("km/h"), fill=svg.MUTED)

    def steps(
        self,
        runs: Sequence[Run[Information | None]],
        colour: str,
        width: float,
        dashes: str | None,
        name: str,
    ) -> Markup:
        lines = [
            svg.through(
                (self.x(edge), self.y(run.value.speed)) for run in stretch if run.value for edge in run[:2]
            )
            for known, stretch in groupby(runs, key=lambda run: run.value is not None)
            if known
        ]
        return svg.path("".join(lines), colour, width, stroke_dasharray=dashes, class_=name)

    def la(self, runs: Sequence[Run[Information | None]]) -> Iterator[Markup]:
        """La30, La50 and La70, each in the colour of the position that sends it."""
        for start, end, value in runs:
            if value and value.la:
                left, right = self.edges(start, end)
                yield symbols.heavy(
                    f"M{left:.1f} {self.y(value.speed):.1f}H{right:.1f}", la_position(value.speed)
                )

    def labels(self, runs: Sequence[Run[Information | None]]) -> Iterator[Markup]:
        """Beneath the line, out of the way of the braking curve and the ceilings."""
        beside: dict[int, svg.Shelves] = {}
        for start, end, value in runs:
            left, right = self.edges(start, end)
            if value is None:
                label = gettext("No HKT") if self._without_hkt(start, end) else gettext("Unknown")
                if svg.text_width(label) < right - left:
                    yield svg.text((left + right) / 2, self.y(58), label, "middle", fill=svg.MUTED)
                continue
            half, y = symbols.BADGE_WIDTH / 2, self.y(value.speed)
            middle = svg.centred_within((left + right) / 2, 2 * half, LEFT, self.width)
            if beside.setdefault(value.speed // 20, svg.Shelves(2)).place(middle - half, middle + half):
                continue
            if value.la:
                yield symbols.badge(middle, y + 5, la_position(value.speed), str(value))
            else:
                yield svg.plate(middle, y + 13, str(value), bold=True)

    def curve(self, points: Sequence[tuple[Metres, Speed]]) -> Iterator[Markup]:
        shown: list[tuple[float, float]] = [point for point in points if point[0] >= self.first]
        if shown and len(shown) < len(points):
            (near, slow), (far, fast) = points[len(shown) - 1 : len(shown) + 1]
            shown.append((self.first, slow + (fast - slow) * (near - self.first) / (near - far)))
        if len(shown) > 1:
            steps = svg.through((self.x(distance), self.y(speed)) for distance, speed in shown)
            yield svg.path(steps, CURVE[0], CURVE[1], stroke_dasharray=CURVE[2], class_="braking")

    def ceilings(self, condition: Condition, result: Result) -> Iterator[Markup]:
        """At each step's end, which is where its distance to the area is measured from (§12.2 a)."""
        binding = {
            (each.route, each.index): each.ceiling
            for each in result.workings
            if each.condition == condition.id
            and each.table_fall is not None
            and each.ceiling < (each.normal or 0)
        }
        for step, start in zip(self.journey.steps, self.journey.starts, strict=True):
            if ceiling := binding.get((step.route, step.index)):
                yield _ceiling(self.x(start + step.length), self.y(ceiling))

    def distances(self) -> Iterator[Markup]:
        """Metres to the area, and from it."""
        leaves = self.journey.leaves
        ticks = [(-metres, metres) for metres in range(0, 1 - self.first, 200)]
        ticks += [(leaves + metres, metres) for metres in range(0, self.last - leaves + 1, 200)]
        shelves, marks = svg.Shelves(), [f"M{LEFT} {BASE}H{self.width - RIGHT}"]
        for distance, metres in ticks:
            x, half = self.x(distance), svg.text_width(str(metres)) / 2
            marks.append(f"M{x:.1f} {BASE}v4")
            if shelves.place(x - half, x + half) == 0:
                yield svg.text(x, BASE + 15, str(metres), "middle", fill=svg.MUTED)
        yield svg.path("".join(marks), svg.MUTED)
        yield svg.text(4, BASE + 15, "m", fill=svg.MUTED)
        self.bottom = BASE + 19

    def km(self) -> Iterator[Markup]:
        """The area's ends, and round km where there is room. A double stroke marks a jump in the km."""
        top, shelves = self.bottom, svg.Shelves(10)
        marks = [f"M{LEFT} {top}H{self.width - RIGHT}"]
        for distance in profile.km_jumps(self.journey):
            if self.first < distance < self.last:
                marks.append(f"M{self.x(distance) - 1.5:.1f} {top - 3}v8m3 0v-8")
        shelves.place(0, LEFT - 35)
        for distance, m, exact in profile.km_marks(self.journey):
            label, x = svg.km(m, 3 if exact else 1), self.x(distance)
            half = svg.text_width(label, bold=exact) / 2
            at = x
            if exact:  # Outwards, so that both ends of a short area have room.
                other = self.x(self.journey.leaves - distance)
                at += copysign(max(0, half + 5.1 - abs(x - other) / 2), x - other)
                at = svg.centred_within(at, 2 * half, 0, self.width)
            inside = self.first <= distance <= self.last and at + half <= self.width
            if inside and shelves.place(at - half, at + half) == 0:
                marks.append(f"M{x:.1f} {top}v4")
                yield svg.text(
                    at, top + 14, label, "middle", class_="km", font_weight="bold" if exact else None
                )
        yield svg.path("".join(marks), svg.MUTED, 0.8)
        yield svg.text(4, top + 14, "km", fill=svg.MUTED)
        self.bottom = top + 18

    def intervals(self, railway: Railway) -> Iterator[Markup]:
        """A number that is wider than its interval goes on one of two lines beneath, if there is room."""
        top, shelves = self.bottom, svg.Shelves(3)
        steps = zip(self.journey.steps, self.journey.starts, strict=True)
        runs = [Run(start, start + step.length, step.interval.id) for step, start in steps]
        yield svg.text(4, top + 12, gettext("Interval"), fill=svg.MUTED)
        marks, labels = [f"M{LEFT} {top}H{self.width - RIGHT}m0 16H{LEFT}"], []
        for start, end, interval in self.clipped(list(profile.joined(runs))):
            left, right = self.edges(start, end)
            marks.append(f"M{left:.1f} {top}v16M{right:.1f} {top}v16")
            number = number_of(railway.intervals[interval])
            width, middle = svg.text_width(number, 9), (left + right) / 2
            if width < right - left - 2:
                labels.append(svg.text(middle, top + 11.5, number, "middle", font_size=9))
                continue
            x = svg.centred_within(middle, width, LEFT - 20, self.width)
            if (shelf := shelves.place(x - width / 2, x + width / 2)) < 2:
                marks.append(f"M{middle:.1f} {top + 9}v{9 + 11 * shelf}")
                labels.append(svg.text(x, top + 27 + 11 * shelf, number, "middle", font_size=9))
        yield svg.path("".join(marks), svg.MUTED, 0.6)
        yield from labels
        self.bottom = top + 20 + 11 * min(2, len(shelves))

    def gradient(self, falls: Sequence[Run[Permille]]) -> Iterator[Markup]:
        """The lie of the land, with each fall in ‰ beneath it. Downhill is negative."""
        top = self.bottom + 2
        drops = (0 if fall == UNKNOWN else float(fall) * (end - start) / 1000 for start, end, fall in falls)
        depths = list(accumulate(drops, initial=0.0))
        highest, per_metre = min(depths), 12 / max(10, max(depths) - min(depths))
        yield svg.text(4, top + 25, gettext("Fall ‰"), fill=svg.MUTED)
        for (start, end, fall), before, after in zip(falls, depths, depths[1:], strict=False):
            one, other = self.x(start), self.x(end)
            label = gettext("Unknown") if fall == UNKNOWN else fall_in_words(fall)
            if fall != UNKNOWN:
                ground = [
                    (one, top + (before - highest) * per_metre),
                    (other, top + (after - highest) * per_metre),
                ]
                yield svg.path(
                    svg.through([*ground, (other, top + 15), (one, top + 15)]) + "z", svg.FAINT, 0.6, svg.WASH
                )
                yield svg.path(svg.through(ground), svg.MUTED, 1.4)
            if svg.text_width(label, 9) < abs(other - one):
                yield svg.text((one + other) / 2, top + 25, label, "middle", font_size=9)
        self.bottom = top + 28

    def _drawn(self, distance: float) -> float:
        distance, leaves = max(self.first, min(distance, self.last)), self.journey.leaves
        return distance - max(0, min(distance, leaves)) * max(0, 1 - LONGEST_AREA / leaves)

    def _without_hkt(self, start: Metres, end: Metres) -> bool:
        steps = zip(self.journey.steps, self.journey.starts, strict=True)
        return all(step.speed is None for step, at in steps if at < end and at + step.length > start)
