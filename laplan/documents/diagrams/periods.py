"""La as bars along a calendar, one row for each place."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise

from django.utils import formats
from django.utils.safestring import SafeString
from django.utils.translation import gettext

from laplan.documents.diagrams import svg
from laplan.documents.diagrams.line import LOOKS, Status, status_bar
from laplan.documents.diagrams.svg import Markup

LEFT, RIGHT = 250, svg.WIDTH - 14
HEAD, SHELF, LEAST_BAR = 36, 34, 5
Span = tuple[datetime, datetime | None]


@dataclass(frozen=True)
class Bar:
    period: Span
    name: str
    title: str
    status: Status | str
    link: str
    is_draft: bool = False
    meets: Sequence[Span] = ()
    """The times at which it meets another La."""


@dataclass(frozen=True)
class Row:
    heading: str
    detail: str
    bars: Sequence[Bar]


def period_chart(name: str, midnights: Sequence[datetime], now: datetime, rows: Sequence[Row]) -> SafeString:
    """`midnights` are local, and begin each day and end the last."""
    calendar, parts, top = _Calendar(midnights), [], float(HEAD)
    for row in rows:
        shelves = svg.Shelves(gap=0)
        parts += [
            svg.path(f"M0 {top:.0f}H{svg.WIDTH}", svg.FAINT),
            svg.text(6, top + 14, svg.shorten(row.heading, 38), font_weight="bold"),
            svg.text(6, top + 27, svg.shorten(row.detail, 44), font_size=9, fill=svg.MUTED),
        ]
        on_shelf: dict[int, list[Bar]] = defaultdict(list)
        for bar in sorted(row.bars, key=lambda bar: bar.period[0]):
            on_shelf[shelves.place(*calendar.extent(bar.period))].append(bar)
        for shelf, bars in on_shelf.items():
            labels = _labels(bars, calendar)
            parts += [_bar(*each, calendar, top + SHELF * shelf) for each in zip(bars, labels, strict=True)]
        top += SHELF * len(shelves)
    if midnights[0] <= now < midnights[-1]:
        parts.insert(0, svg.path(f"M{calendar.x(now):.1f} {HEAD - 3}V{top:.0f}", width=1.4))
    title = gettext("Timeline") + f": {name}"
    return svg.picture(
        "periods", title, title, svg.WIDTH, top, [*calendar.days(top), *parts], has_buttons=True
    )


class _Calendar:
    def __init__(self, midnights: Sequence[datetime]) -> None:
        self.midnights = midnights

    def x(self, moment: datetime | None) -> float:
        first, last = self.midnights[0].timestamp(), self.midnights[-1].timestamp()
        share = 1 if moment is None else (moment.timestamp() - first) / (last - first)
        return LEFT + (RIGHT - LEFT) * min(1, max(0, share))

    def extent(self, period: Span) -> tuple[float, float]:
        left, right = map(self.x, period)
        return min(left, RIGHT - LEAST_BAR), min(RIGHT, max(right, left + LEAST_BAR))

    def days(self, bottom: float) -> Iterator[Markup]:
        """Where days are narrow, only Mondays are named."""
        narrow = (RIGHT - LEFT) / (len(self.midnights) - 1) < 36
        for day, following in pairwise(self.midnights):
            left, right = self.x(day), self.x(following)
            if day.weekday() >= 5:
                yield svg.rect(left, 0, right - left, bottom, svg.WASH)
            named = not narrow or (day.weekday() == 0 and left + 36 < svg.WIDTH)
            yield svg.path(f"M{left:.1f} {0 if named else HEAD}V{bottom:.0f}", svg.FAINT, 0.6)
            if named:
                yield svg.text(left + 3, 14, formats.date_format(day, "D"), fill=svg.MUTED)
                yield svg.text(left + 3, 27, formats.date_format(day, "j/n"), font_weight="bold")


def _labels(bars: Sequence[Bar], calendar: _Calendar) -> Iterator[str]:
    """One for each bar of a shelf. Bars too close for a name each, as nights are, share the first one's."""
    lefts = [*(calendar.extent(bar.period)[0] for bar in bars), svg.WIDTH]
    first = 0
    for last, bar in enumerate(bars):
        if last + 1 < len(bars) and not _fitting([bar.name], lefts[last + 1] - lefts[last]):
            continue
        run = bars[first : last + 1]
        count = gettext("%(count)s La") % {"count": len(run)}
        names = [f"{count}: {run[0].name} … {bar.name}", count] if first < last else [bar.name]
        states = {gettext("draft") if each.is_draft else LOOKS[Status(each.status)].name for each in run}
        with_state = [f"{names[0]} · {states.pop()}"] if len(states) == 1 else []
        yield _fitting([*with_state, *names], lefts[last + 1] - lefts[first])
        yield from [""] * (last - first)
        first = last + 1


def _fitting(labels: Sequence[str], room: float) -> str:
    return next((each for each in labels if svg.text_width(each, 9) <= room - 2), "")


def _bar(bar: Bar, label: str, calendar: _Calendar, top: float) -> Markup:
    look, (left, right) = LOOKS[Status(bar.status)], calendar.extent(bar.period)
    parts = [svg.element("title", svg.words(bar.title))]
    if bar.is_draft:
        parts.append(
            svg.rect(left, top + 14, right - left, 12, svg.PAPER, stroke=svg.MUTED, stroke_dasharray="3 2")
        )
    else:
        parts.append(status_bar(left, top + 14, right - left, look))
    if bar.period[1] is None or bar.period[1] > calendar.midnights[-1]:
        parts.append(svg.path(f"M{RIGHT + 3} {top + 15:.0f}l5 5-5 5", svg.MUTED, 1.4))
    for start, end in map(calendar.extent, bar.meets):
        parts.append(svg.rect(start, top + 27.5, end - start, 4, svg.PURPLE, class_="meeting"))
    if label:
        parts.append(svg.rect(left - 1, top + 2, svg.text_width(label, 9), 11, svg.PAPER))
        parts.append(svg.text(left, top + 11, label, font_size=9))
    return svg.element("a", *parts, href=bar.link, data_status="draft" if bar.is_draft else str(bar.status))
