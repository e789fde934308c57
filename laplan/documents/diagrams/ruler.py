"""The stations and the km scale along a row of a track diagram."""

from collections.abc import Iterator, Sequence

from laplan.documents.diagrams import svg
from laplan.documents.diagrams.scale import Scale
from laplan.documents.diagrams.strips import Strip
from laplan.documents.diagrams.svg import Markup
from laplan.hkt.model import Metres
from laplan.plans.network.railway import Railway
from stations.dataset import StationRow

RULER_HEIGHT, HEADING_HEIGHT = 42, 20
STATION_SIZE = 11


def ruler(
    railway: Railway,
    strip: Strip,
    scale: Scale,
    extent: tuple[float, float],
    heights: tuple[float, float],
    width: float,
    *,
    beneath: bool,
    also: Sequence[str] = (),
) -> list[Markup]:
    """For a strip that covers `extent` of the axis, and `heights` of the page with its tracks.

    `also` are other lines with the same km.
    """
    top, bottom = heights
    names_y, axis_y, km_y = (
        (bottom - 5, bottom - 37, bottom - 21) if beneath else (top + 13, top + 37, top + 29)
    )
    ends = max(extent[0], scale.low), min(extent[1], scale.high)
    low, high = sorted(strip.chainage.km(round(place)) for place in ends)
    left, right = scale.x(ends[0], 0), scale.x(ends[1], 1)

    on_lines = (
        each for line in (strip.window.line, *also) for each in railway.stations_on_line.get(line, ())
    )
    stations, parts = sorted(on_lines, key=lambda each: each.m), []
    for station in stations:
        if (
            station.from_m is not None
            and station.to_m is not None
            and station.from_m < high
            and station.to_m > low
        ):
            start, end = sorted(
                scale.x(strip.along(m)) for m in (max(station.from_m, low), min(station.to_m, high))
            )
            parts.append(svg.rect(start + 1, top, end - start - 2, bottom - top, svg.WASH))
    parts += _stations(stations, strip, scale, (low, high), (left, right), names_y, axis_y, width)

    ticks, labels = [f"M{left:.1f} {axis_y:.1f}H{right:.1f}"], svg.Shelves(gap=8)
    ticked = svg.Shelves(gap=4)
    places = range(-(-low // 100) * 100, high + 1, 100)
    for m in sorted(places, key=lambda m: (m % 1000 != 0, m % 500 != 0, m % 200 != 0)):
        x, label = scale.x(strip.along(m)), svg.km(m, 1)
        if ticked.place(x, x):
            continue
        length = 6 if m % 500 == 0 else 3
        ticks.append(f"M{x:.1f} {axis_y:.1f}v{length if beneath else -length}")
        half = svg.text_width(label) / 2
        if x + half < width and labels.place(x - half, x + half) == 0:
            parts.append(svg.text(x, km_y, label, "middle", fill=svg.MUTED if m % 1000 else svg.INK))
    return [
        *parts,
        svg.path("".join(ticks), svg.MUTED, 0.7),
        svg.text(4, km_y, "km", fill=svg.MUTED),
        svg.text(
            4,
            names_y,
            "" if also else svg.shorten(strip.window.line, 6),
            font_size=STATION_SIZE,
            font_weight="bold",
        ),
    ]


def heading(railway: Railway, line: str, top: float) -> Markup:
    """In place of a ruler, where no one scale holds for the line's tracks."""
    name = svg.shorten(f"{line} {railway.line_names.get(line, '')}", 60)
    return svg.text(4, top + 13, name, font_size=STATION_SIZE, font_weight="bold")


def _stations(
    stations: Sequence[StationRow],
    strip: Strip,
    scale: Scale,
    shown: tuple[Metres, Metres],
    edges: tuple[float, float],
    y: float,
    axis_y: float,
    width: float,
) -> Iterator[Markup]:
    """Those in the row by name, and where there is room, the next one each way."""
    shelves = svg.Shelves()
    shelves.place(0, 50)
    for station in stations:
        if shown[0] <= station.m <= shown[1]:
            name, middle = svg.shorten(station.name, 28), scale.x(strip.along(station.m))
            half = svg.text_width(name, STATION_SIZE, bold=True) / 2
            x = svg.centred_within(middle, 2 * half, 58, width - 2)
            yield svg.element("circle", cx=middle, cy=axis_y, r=2.5)
            if shelves.place(x - half, x + half) == 0:
                yield svg.text(x, y, name, "middle", font_size=STATION_SIZE, font_weight="bold")
    lower = [station for station in stations if station.m < shown[0]][-1:]
    higher = [station for station in stations if station.m > shown[1]][:1]
    leftwards, rightwards = (lower, higher)[:: strip.sign]
    beyond = [(f"← {svg.shorten(each.name, 28)}", edges[0], 1) for each in leftwards]
    beyond += [(f"{svg.shorten(each.name, 28)} →", edges[1], -1) for each in rightwards]
    for label, edge, inwards in beyond:
        half = svg.text_width(label) / 2
        x = svg.centred_within(edge + inwards * half, 2 * half, 58, width - 2)
        if shelves.place(x - half, x + half) == 0:
            yield svg.text(x, y, label, "middle", fill=svg.MUTED)
