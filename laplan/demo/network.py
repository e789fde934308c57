"""The training network. The Køge Bugt line's station km are public; everything else is made up.

Trains keep right: track 2 runs towards Køge and track 1 towards København H.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from laplan.demo.builder import Builder, Equipment, Leg, Spot, signal
from laplan.demo.layout import with_layout
from laplan.hkt.model import Codings, Metres
from stations.convert.braking import BRAKING_SOURCE
from stations.dataset import Dataset, LineRow, NonRouteRow, StationRow, TransitionRow

__all__ = ["BRAKING_SOURCE", "BRANCH", "MAIN", "build_copy", "training_network"]

MAIN, BRANCH = "85", "89"

MAIN_STATIONS = (
    ("Kh", "København H", 0),
    ("Dbt", "Dybbølsbro", 900),
    ("Syv", "Sydhavn", 2900),
    ("Sjæ", "Sjælør", 3800),
    ("Nel", "Ny Ellebjerg", 4400),
    ("Åm", "Åmarken", 6300),
    ("Frh", "Friheden", 7800),
    ("Avø", "Avedøre", 9600),
    ("Bsa", "Brøndby Strand", 11900),
    ("Vlb", "Vallensbæk", 14100),
    ("Ih", "Ishøj", 16400),
    ("Und", "Hundige", 18700),
    ("Gre", "Greve", 21800),
    ("Klu", "Karlslunde", 24200),
    ("Sol", "Solrød Strand", 29300),
    ("Jsi", "Jersie", 30800),
    ("Ølb", "Ølby", 36300),
    ("Kj", "Køge", 39000),
)
BRANCH_STATIONS = (("Prø", "Prøvested", 2200), ("Øve", "Øvelund", 4600), ("Skb", "Skoleby", 7400))

PLATFORM, THROAT = 100, 200
"""From a station's middle to the platform's end, and from there to its limit."""

TURNOUTS = (
    # Station, metres from its middle, and the tracks that a train towards Køge leaves and joins.
    *((code, -200, "1", "2") for code in ("Åm", "Bsa", "Und", "Gre", "Kj")),
    *((code, 200, "2", "1") for code in ("Åm", "Bsa", "Und", "Gre")),
    ("Kj", -250, "2", "1"),
    ("Sol", -200, "2", "4"),
    ("Sol", 200, "4", "2"),
)
BOTH_WAYS = ((6000, 6600), (11600, 22100), (38700, 39100))
"""Where there are routes on the left track too."""

LOOP = ("Sol", "4")
JUNCTION = ("Und", 140)
LOCAL_LIMIT = "Sjæ"
CBTC_UNTIL, TRAIN_STOP_FROM = 600, 6000
HILLS = (
    (1500, 2100, "25"),
    (2100, 2600, "8"),
    (4800, 5500, "-22.5"),
    (25600, 26400, "18"),
    (26400, 27300, "-16"),
)


class Block(NamedTuple):
    """From one signal to the next."""

    low: Metres
    high: Metres
    station: str
    kind: str


@cache
def training_network() -> Dataset:
    return build_copy(0)


def build_copy(copy: int) -> Dataset:
    """Copy 0 is the training network. Others differ in names, interval lengths and gradients."""
    builder = Builder(seed=copy, prefix=f"K{copy}." if copy else "")
    _main_line(builder)
    _branch(builder)
    return with_layout(builder.dataset(), builder.turnouts, [_over_and_back(builder)])


def _over_and_back(builder: Builder) -> NonRouteRow:
    """Køge's two crossovers would also let a train leave track 2 and come back to it."""
    code, _name, middle = MAIN_STATIONS[-1]
    entry, platform = (
        signal(builder.prefix + MAIN, "2", middle - m, True) for m in (PLATFORM + THROAT, PLATFORM)
    )
    points = tuple((each.name, "right") for each in builder.turnouts if each.station == builder.prefix + code)
    return NonRouteRow(entry, platform, points, "Ingen togvej over begge transversaler (øvelse)")


def _main_line(builder: Builder) -> None:
    prefix = builder.prefix
    line = prefix + MAIN
    blocks = list(_blocks(builder, _stations(builder, line, "Køge Bugt (øvelse)", MAIN_STATIONS)))
    middles = {code: m for code, _, m in MAIN_STATIONS}
    for block in blocks:
        for track in "12":
            builder.lay(line, track, _interval_cuts(builder, block), 1, _main_equipment(block, prefix))

    loop_station, loop_track = prefix + LOOP[0], LOOP[1]
    loop = [middles[LOOP[0]] + offset for offset in (-200, -PLATFORM, PLATFORM, 200)]
    builder.lay(
        line, loop_track, loop, 6, Equipment(loop_station, _codings(loop[0]), "HSS", track_use="loop")
    )
    builder.add_route([Leg(line, loop_track, loop[1], loop[2])], limit=60)

    turnouts = [
        builder.add_turnout(prefix + code, Spot(line, leaves, m), Spot(line, joins, m))
        for m, code, leaves, joins in sorted(
            (middles[each[0]] + each[1], each[0], *each[2:]) for each in TURNOUTS
        )
    ]
    fork = Spot(line, "2", middles[JUNCTION[0]] + JUNCTION[1])
    junction = builder.add_turnout(prefix + JUNCTION[0], fork, Spot(prefix + BRANCH, "1", 0))
    builder.lay(
        prefix + BRANCH,
        "1",
        [0, 160],
        4,
        Equipment(junction.station, (30, 60, 70, 90), "HUD", track_use="single"),
    )
    builder.add_turnout_routes(junction, middles[JUNCTION[0]] + PLATFORM, 160)

    for block in blocks:
        low, high = block.low, block.high
        arriving = 40 if block is blocks[-1] else 120
        builder.add_route([Leg(line, "2", low, high)], limit=arriving)
        builder.add_route([Leg(line, "1", high, low)])
        if any(start <= low and high <= end for start, end in BOTH_WAYS):
            builder.add_route([Leg(line, "1", low, high)], limit=min(arriving, 100))
            builder.add_route([Leg(line, "2", high, low)], limit=100)
        for turnout in turnouts:
            if low < turnout.leaves.m < high:
                builder.add_turnout_routes(turnout, low, high)
    builder.add_ends(line, "12", 0, "boundary")
    builder.add_ends(line, "12", blocks[-1].high, "buffer")
    builder.add_gradients(line, _profile(builder, blocks[-1].high, HILLS))


def _branch(builder: Builder) -> None:
    """A single track from Hundige, where HKT gives way to train stops and then to ETCS."""
    line = builder.prefix + BRANCH
    fork = StationRow(builder.prefix + JUNCTION[0], "Hundige", line, 0, 0, 160)
    builder.stations.append(fork)
    stations = [fork, *_stations(builder, line, "Skolebanen (øvelse)", BRANCH_STATIONS)]
    blocks = [block for block in _blocks(builder, stations) if block.low >= 160]
    for low, high, station, kind in blocks:
        system = "HKT" if low < TRAIN_STOP_FROM else "TOGSTOP"
        equipment = Equipment(station, (30, 60, 70, 90), kind, system, track_use="single")
        builder.lay(line, "1", builder.cuts(low, high, 300), 4, equipment)
        builder.add_route([Leg(line, "1", low, high)])
        builder.add_route([Leg(line, "1", high, low)])
    builder.add_ends(line, "1", blocks[-1].high, "boundary")
    builder.add_gradients(line, _profile(builder, blocks[-1].high, [(600, 1400, "-15"), (2900, 3700, "20")]))
    builder.transitions.append(TransitionRow(f"{builder.prefix}ETCS Skoleby", line, "", 6600, 6200, 7000))


def _stations(
    builder: Builder, line: str, name: str, places: Sequence[tuple[str, str, int]]
) -> list[StationRow]:
    """The line begins at km 0 and ends at its last platform's end."""
    reach, end = PLATFORM + THROAT, places[-1][2] + PLATFORM
    stations = [
        StationRow(builder.prefix + code, station, line, m, max(0, m - reach), min(end, m + reach))
        for code, station, m in places
    ]
    builder.lines.append(LineRow(line, f"{builder.prefix}{name}"))
    builder.stations += stations
    return stations


def _blocks(builder: Builder, stations: Sequence[StationRow]) -> Iterator[Block]:
    """A throat, a platform and a throat at each station, and blocks of about 900 m between them."""
    previous = None
    for station in stations:
        assert station.from_m is not None and station.to_m is not None
        if previous and previous.to_m and previous.to_m < station.from_m:
            for low, high in pairwise(builder.cuts(previous.to_m, station.from_m, 900)):
                nearer = previous if low + high < previous.m + station.m else station
                yield Block(low, high, nearer.station, "HBL")
        cuts = (station.from_m, max(0, station.m - PLATFORM), station.m + PLATFORM, station.to_m)
        for (low, high), kind in zip(pairwise(cuts), ("HUD", "HSS", "HUD"), strict=True):
            if low < high:
                yield Block(low, high, station.station, kind)
        previous = station


def _interval_cuts(builder: Builder, block: Block) -> list[Metres]:
    return builder.cuts(block.low, block.high, 240 if block.low < 22000 else 330)


def _main_equipment(block: Block, prefix: str) -> Equipment:
    equipment = Equipment(block.station, _codings(block.low), block.kind)
    if block.low < CBTC_UNTIL:
        return replace(equipment, system="CBTC")
    if (block.station, block.kind) == (prefix + LOCAL_LIMIT, "HSS"):
        return replace(equipment, la_limit=30)
    if block.station == prefix + LOOP[0] and block.kind != "HBL":
        return replace(equipment, track_use="through")
    return equipment


def _codings(m: Metres) -> Codings:
    """Slow in the city. Where relay 50 sends 80, type C can brake a train with less loss than La70."""
    if m < 6000:
        return (30, 50, 70, 90)
    if 14400 <= m < 18400 or 24500 <= m < 29000 or 31100 <= m < 36000:
        return (40, 80, 100, 120)
    return (30, 60, 90, 120)


def _profile(
    builder: Builder, end: Metres, hills: Sequence[tuple[Metres, Metres, str]]
) -> list[tuple[Metres, Metres, str]]:
    """The hills, with gently rolling country between them."""
    edges = [0, *(m for low, high, _ in hills for m in (low, high)), end]
    rolling = [
        (low, high, builder.random.choice(("0", "0", "2.5", "-2.5", "4", "-4", "7", "-7")))
        for start, stop in zip(edges[::2], edges[1::2], strict=True)
        if start < stop
        for low, high in pairwise(builder.cuts(start, stop, 700))
    ]
    return sorted([*hills, *rolling])
