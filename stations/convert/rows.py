"""From tracks to the tables of a layout. Relay groups, speeds and routes are not filled in here."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from statistics import median_low

from stations.convert.graph import Edge, End, Graph, Link, Points, Port, Signal, lettered
from stations.convert.naming import plain, unique_ids
from stations.convert.tracks import Track, Tracks
from stations.dataset import (
    ConnectionRow,
    Dataset,
    EndRow,
    GradientRow,
    IntervalRow,
    LineRow,
    PointsRow,
    SignalRow,
    StationRow,
)

Place = tuple[str, str, int]
"""Line, track and km in metres."""


class Rows:
    """`dataset` has the tables, and `ids` what each signal, end and points is called in them."""

    def __init__(self, graph: Graph, title: str) -> None:
        self.graph, self.notes, self.title = graph, graph.notes, plain(title) or "?"
        for toes, legs in graph.open_forks(graph.ports):
            graph.fork(lettered((f"{toes[0].edge.names[-1]}.",), toes[0].at_end), toes, legs, is_sure=False)
        self.tracks = Tracks(graph)
        self.ids: dict[Signal | End | Points, str] = {}
        self.on: dict[Track, tuple[str, str]] = {}
        lines = self._name_tracks()
        stations = self._stations()
        connections, points = self._connections()
        signals, ends = self._signals(connections)
        self.dataset = Dataset(
            lines,
            stations,
            relay_houses=(),
            relay_groups=(),
            intervals=self._intervals(signals),
            routes=(),
            route_intervals=(),
            ends=ends,
            points=_at_stations(points, stations),
            gradients=self._gradients(),
            signals=signals,
            connections=connections,
        )

    def _place(self, edge: Edge, place: int) -> Place:
        return *self.on[self.tracks.of[edge]], self.tracks.km(edge, place)

    def _direction(self, edge: Edge, forwards: bool) -> str:
        return "up" if self.tracks.rises(edge, forwards) else "down"

    def _span(self, track: Track) -> list[int]:
        tips = (track.entries[0], track.entries[-1].opposite)
        return sorted(self.tracks.km(port.edge, port.place) for port in tips)

    def _name_tracks(self) -> tuple[LineRow, ...]:
        on_line = defaultdict(list)
        for track in self.tracks.tracks:
            on_line[track.line].append(track)
        known = [self.graph.lines.get(key, (("1",), "")) for key in on_line]
        lines = unique_ids([names for names, _name in known])
        for line, tracks in zip(lines, on_line.values(), strict=True):
            for track, name in zip(tracks, unique_ids([each.longest.names for each in tracks]), strict=True):
                self.on[track] = (line, name)
        names = [plain(name) or self.title for _names, name in known]
        return tuple(map(LineRow, lines, names))

    def _stations(self) -> tuple[StationRow, ...]:
        self.notes["without_place"] += [each.names[-1] for each in self.graph.stations if not each.places]
        placed = [each for each in self.graph.stations if each.places]
        rows = []
        for station, name in zip(placed, unique_ids([each.names for each in placed]), strict=True):
            on_line = defaultdict(list)
            for line, _track, km in (self._place(*place) for place in station.places):
                on_line[line].append(km)
            rows += [
                StationRow(name, plain(station.name) or name, line, median_low(kms))
                for line, kms in on_line.items()
            ]
        if not rows:
            track = max(self.on, key=lambda track: track.length)
            name = unique_ids([(self.title,)])[0]
            rows.append(StationRow(name, self.title, self.on[track][0], sum(self._span(track)) // 2))
            self.notes["station_added"].append(name)
        return tuple(rows)

    def _connections(self) -> tuple[tuple[ConnectionRow, ...], dict[str, Place]]:
        """The connections, and where each points lies."""
        links = [link for link in self.graph.links if self.tracks.through.get(link.a) is not link]
        needs = [self._points_of(link) for link in links]
        toes = {points: toe for need in needs for points, toe in need.items()}
        names = unique_ids([points.names for points in toes], as_points=True)
        self.ids.update(zip(toes, names, strict=True))
        self.notes["sides_assumed"] += [self.ids[points] for points in toes if not points.is_sure]
        rows = []
        for link, need in zip(links, needs, strict=True):
            a, b = link.a, link.b
            rows.append(
                ConnectionRow(
                    *self._place(a.edge, a.place),
                    self._direction(a.edge, a.at_end),
                    *self._place(b.edge, b.place),
                    self._direction(b.edge, not b.at_end),
                    points=tuple((self.ids[points], link.sides[points]) for points in need),
                )
            )
        return tuple(rows), {
            self.ids[points]: self._place(toe.edge, toe.place) for points, toe in toes.items()
        }

    def _points_of(self, link: Link) -> dict[Points, Port]:
        """The connection's two points at most, each with its toe.

        Where a track runs past one of its places, that place must have the points that part the two. A place
        where the track ends can take any other points that part it from a branch.
        """
        ports = (link.a, link.b)
        parting = {
            points: port
            for port in ports
            for other in self.graph.links_at[port]
            for points in link.parting(other)
        }
        through = self.tracks.through
        fixed = {port: link.parting(through[port])[0] for port in ports if port in through}
        spare = [points for points in parting if points not in fixed.values()]
        chosen = [fixed.get(port) or (spare.pop(0) if spare else None) for port in ports]
        return {points: parting[points] for points in chosen if points}

    def _signals(
        self, connections: tuple[ConnectionRow, ...]
    ) -> tuple[tuple[SignalRow, ...], tuple[EndRow, ...]]:
        graph = self.graph
        joints = {(row.line, row.track, row.m) for row in connections}
        joints |= {(row.to_line, row.to_track, row.to_m) for row in connections}
        standing: dict[tuple[Place, str], Signal | End] = {}
        for port in graph.ports:
            if not graph.links_at[port]:
                unnamed = End((f"{port.edge.names[-1]}.{'end' if port.at_end else 'begin'}",), False)
                standing[self._place(port.edge, port.place), ""] = graph.ends.get(port, unnamed)
        doubles = {}
        for signal in graph.signals:
            place = self._place(signal.edge, signal.place)
            if place in joints and signal.place == Port(signal.edge, not signal.forwards).place:
                # It stands after the connection, and in the tables one at that very place stands before.
                place = self._place(signal.edge, signal.place + (1 if signal.forwards else -1))
            key = (place, "" if (place, "") in standing else self._direction(signal.edge, signal.forwards))
            if standing.setdefault(key, signal) is not signal:
                doubles[signal] = standing[key]
                self.notes["signals_merged"].append(signal.names[-1])
        self.ids.update(
            zip(standing.values(), unique_ids([each.names for each in standing.values()]), strict=True)
        )
        self.ids.update({signal: self.ids[kept] for signal, kept in doubles.items()})
        ends = [each for each in standing.values() if isinstance(each, End)]
        self.notes["open_ends"] += [self.ids[end] for end in ends if not end.is_buffer]
        signals = [
            SignalRow(self.ids[each], *place, direction) for (place, direction), each in standing.items()
        ]
        return (
            tuple(sorted(signals, key=lambda row: (row.line, row.track, row.m))),
            tuple(EndRow(self.ids[end], "buffer" if end.is_buffer else "boundary") for end in ends),
        )

    def _intervals(self, signals: tuple[SignalRow, ...]) -> tuple[IntervalRow, ...]:
        """From one detector to the next on each track."""
        places = [self._place(*detector) for detector in self.graph.detectors]
        if not places:
            places = [(row.line, row.track, row.m) for row in signals]
            self.notes["no_detectors"].append(self.title)
        cuts = {on: set(self._span(track)) for track, on in self.on.items()}
        for line, track, km in places:
            cuts[line, track].add(km)
        spans = [(*on, *pair) for on, kms in cuts.items() for pair in pairwise(sorted(kms))]
        names = unique_ids([(f"{line[:16]}-{track[:28]}-{low}",) for line, track, low, _high in spans])
        return tuple(IntervalRow(name, "", *span, "HKT") for name, span in zip(names, spans, strict=True))

    def _gradients(self) -> tuple[GradientRow, ...]:
        found = []
        for edge, start, end, permille in self.graph.slopes:
            low, high = sorted((self.tracks.km(edge, start), self.tracks.km(edge, end)))
            if low < high:
                slope = permille if self.tracks.rises(edge, True) else -permille
                found.append((*self.on[self.tracks.of[edge]], low, high, slope + 0))
        rows: list[GradientRow] = []
        for line, track, low, high, slope in sorted(found):
            last = rows[-1] if rows else None
            if last and (last.line, last.track, last.permille) == (line, track, slope) and low <= last.to_m:
                rows[-1] = replace(last, to_m=max(high, last.to_m))
            else:
                rows.append(GradientRow(line, track, low, high, slope))
        return tuple(rows)


def _at_stations(points: dict[str, Place], stations: tuple[StationRow, ...]) -> tuple[PointsRow, ...]:
    """Points belong to the nearest station on their line, or on any line if theirs has none."""
    on_line = defaultdict(list)
    for row in stations:
        on_line[row.line].append(row)
    return tuple(
        PointsRow(
            name, min(on_line[line] or stations, key=lambda row: abs(row.m - km)).station, line, track, km
        )
        for name, (line, track, km) in points.items()
    )
