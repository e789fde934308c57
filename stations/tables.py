"""The tables and their columns. Reading, checking, editing and export all follow this one description."""

import re
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from stations import dataset as rows
from stations.columns import Column, Table
from stations.names import word_key

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

SPEEDS = range(30, 121, 10)


def _km(name: str, label: "StrOrPromise", note: "StrOrPromise", aliases: str, extra: bool = False) -> Column:
    return Column(name, "km", label, note, aliases, optional=extra, extra=extra, units="km")


def _span(note: "StrOrPromise", extra: bool = False) -> tuple[Column, Column]:
    return (
        _km("from_km", _("From km"), note, "from fra fra_km km_fra km_from start_km", extra),
        _km("to_km", _("To km"), note, "to til til_km km_til km_to slut_km end_km", extra),
    )


def _speed(name: str, label: "StrOrPromise", note: "StrOrPromise", aliases: str, **more: Any) -> Column:
    return Column(name, "whole", label, note, aliases, units="km/t km/h", **more)


def _coding(relay: int, label: "StrOrPromise") -> Column:
    note = _("The speed that this relay sends normally. Give all four codings or none; they never fall.")
    aliases = f"kode_{relay} kodning_{relay} coding_{relay} relæ_{relay}"
    return _speed(
        f"code_{relay}", label, note, aliases, optional=True, allowed=range(min(relay, 70), 121, 10)
    )


def _id(name: str, label: "StrOrPromise", aliases: str) -> Column:
    return Column(name, "id", label, _("Your own id. Each row has a different one."), aliases, units="id nr")


def _reference(own: Column, table: str, optional: bool = False) -> Column:
    note = _("An id from the table of the same name.")
    return Column(own.name, "id", own.label, note, own.aliases, optional, refers_to=table, units=own.units)


def _direction(name: str, label: "StrOrPromise", note: "StrOrPromise", aliases: str, **more: Any) -> Column:
    choices = {"up": "op opad stigende", "down": "ned nedad faldende"}
    return Column(name, "choice", label, note, aliases, choices=choices, **more)


def _points(note: "StrOrPromise") -> Column:
    return Column("points", "points", _("Points"), note, "sporskifter sporskifte", optional=True)


LINE = _id("line", _("Line"), "strækning tib tib_strækning linje linie")
STATION = Column(
    "station",
    "id",
    _("Station"),
    _("Its abbreviation. One row for each line that it lies on."),
    "forkortelse stationskode",
    units="id",
)
RELAY_HOUSE = _id("relay_house", _("Relay house"), "relæhus relæhytte")
RELAY_GROUP = _id("relay_group", _("Relay group"), "relægruppe hkt_relægruppe gruppe")
INTERVAL = _id("interval", _("Interval"), "linjelederinterval linielederinterval")
ROUTE = _id("route", _("Route"), "togvej")
NAME = Column("name", "name", _("Name"), _("The name as it is to stand on plans."), "navn stationsnavn")
TRACK = Column("track", "id", _("Track"), _("The track's number on its line."), "spor spornummer", units="nr")
ON_LINE = _reference(LINE, "lines")
AT_STATION = _reference(STATION, "stations")
PLACE = _km(
    "km", _("km"), _("The km of its middle, with up to three decimals: 12.350."), "kilometer kilometrering"
)
EITHER_ORDER = _("km with up to three decimals: 12.350. The two ends may come in either order.")
SIGNAL_NOTE = _("A route follows another if it starts at the signal where the other ends.")
FROM_SIGNAL = Column("from_signal", "id", _("From signal"), SIGNAL_NOTE, "fra_signal startsignal from fra")
TO_SIGNAL = Column("to_signal", "id", _("To signal"), SIGNAL_NOTE, "til_signal slutsignal to til")
FIELD_AND_SHELF = Column(
    "field.shelf",
    "id",
    _("Field.shelf"),
    _("The relay group's place in its house, such as 3.2."),
    "felt.etage",
)

_TABLES = [
    Table("lines", _("Lines"), rows.LineRow, "line strækninger strækning linjer", ("line",), (LINE, NAME)),
    Table(
        "stations",
        _("Stations"),
        rows.StationRow,
        "station stationer",
        ("station", "line"),
        (STATION, NAME, ON_LINE, PLACE, *_span(_("The station's limits. Give both or neither."), extra=True)),
    ),
    Table(
        "relay_houses",
        _("Relay houses"),
        rows.RelayHouseRow,
        "relay_house relæhuse relæhus",
        ("relay_house",),
        (RELAY_HOUSE, NAME, AT_STATION),
    ),
    Table(
        "relay_groups",
        _("Relay groups"),
        rows.RelayGroupRow,
        "relay_group relægrupper relægruppe hkt_relægrupper",
        ("relay_group",),
        (
            RELAY_GROUP,
            _reference(RELAY_HOUSE, "relay_houses"),
            Column(
                "field",
                "id",
                pgettext_lazy("relay house", "Field"),
                _("The first half of field.shelf."),
                "felt",
            ),
            Column("shelf", "id", _("Shelf"), _("The second half of field.shelf."), "etage"),
            Column(
                "kind",
                "choice",
                _("Kind"),
                _("HBL, HUD, HSS or HDV."),
                "type art slags",
                choices=dict.fromkeys(["HBL", "HUD", "HSS", "HDV"], ""),
            ),
            _coding(30, _("Coding 30")),
            _coding(50, _("Coding 50")),
            _coding(70, _("Coding 70")),
            _coding(90, _("Coding 90")),
        ),
    ),
    Table(
        "intervals",
        _("Intervals"),
        rows.IntervalRow,
        "interval intervaller linjelederintervaller linielederintervaller",
        ("interval",),
        (
            INTERVAL,
            Column(
                "isolation",
                "id",
                _("Isolation"),
                _("The number of the track section."),
                "sporisolation isol togdetekteringsafsnit",
                optional=True,
                units="nr",
            ),
            ON_LINE,
            TRACK,
            *_span(EITHER_ORDER),
            Column(
                "system",
                "choice",
                _("System"),
                _("HKT, TOGSTOP or CBTC. Only HKT has a relay group, and it must."),
                "togkontrol",
                choices={"HKT": "", "TOGSTOP": "train_stop", "CBTC": ""},
            ),
            _reference(RELAY_GROUP, "relay_groups", optional=True),
            _speed(
                "la_limit",
                _("La limit"),
                _("30 where a local rule allows only La30. Otherwise empty."),
                "la_grænse la_begrænsning",
                optional=True,
                allowed=range(30, 31),
            ),
            Column(
                "track_use",
                "choice",
                _("Track use"),
                _("For the La list: single, double, two_way, through or loop."),
                "sporbrug sporanvendelse sportype",
                optional=True,
                extra=True,
                choices={
                    "single": "enkeltspor",
                    "double": "dobbeltspor",
                    "two_way": "vekselspor",
                    "through": "gennemkørselsspor gennemgående",
                    "loop": "vigespor",
                },
            ),
            _speed(
                "speed",
                _("Speed"),
                _("For deriving routes: the highest normal HKT information on any route. Empty without HKT."),
                "hastighed",
                optional=True,
                extra=True,
                allowed=SPEEDS,
            ),
            _direction(
                "direction",
                _("Direction"),
                _("up or down if only those trains use the interval. up is towards higher km."),
                "retning køreretning",
                optional=True,
                extra=True,
            ),
        ),
    ),
    Table(
        "routes",
        _("Routes"),
        rows.RouteRow,
        "route togveje togvej",
        ("route",),
        (ROUTE, FROM_SIGNAL, TO_SIGNAL, _points(_("The points that the route needs: 01=left 02=right."))),
    ),
    Table(
        "route_intervals",
        _("Route steps"),
        rows.RouteIntervalRow,
        "route_interval route_steps togvejsintervaller togvej_intervaller togveje_intervaller togvejstrin",
        ("route", "seq"),
        (
            _reference(ROUTE, "routes"),
            Column(
                "seq",
                "whole",
                _("Step"),
                _("1, 2, 3 and so on in the direction of travel."),
                "sequence rækkefølge nr løbenummer løbenr sekvens trin",
                allowed=range(1_000_000),
            ),
            _reference(INTERVAL, "intervals"),
            *_span(_("km in the direction of travel, within the interval.")),
            _speed(
                "speed",
                _("Speed"),
                _("The highest normal HKT information here, one of the group's codings. Empty without HKT."),
                "hastighed",
                optional=True,
                allowed=SPEEDS,
            ),
            Column(
                "km_jump",
                "flag",
                _("km jump"),
                _("yes if the km jump between the step before and this one."),
                "km_spring kilometerspring",
                optional=True,
                extra=True,
                choices={"yes": "y ja j true sand 1 x", "no": "n nej false falsk 0"},
            ),
        ),
    ),
    Table(
        "ends",
        _("Network ends"),
        rows.EndRow,
        "end ender endepunkter",
        ("signal",),
        (
            Column("signal", "id", _("Signal"), _("A signal where routes really begin or end.")),
            Column(
                "kind",
                "choice",
                _("Kind"),
                _("buffer: trains start or stop here. boundary: no HKT beyond."),
                "type art slags",
                choices={"buffer": "sporstopper stopbom stoppebom", "boundary": "grænse systemgrænse"},
            ),
        ),
        optional=True,
    ),
    Table(
        "points",
        _("Points"),
        rows.PointsRow,
        "sporskifter sporskifte",
        ("points",),
        (
            _id("points", _("Points"), "sporskifte sporskifter"),
            AT_STATION,
            ON_LINE,
            TRACK,
            PLACE,
            Column(
                "ratio",
                "ratio",
                _("Ratio"),
                _("The crossing ratio, such as 1:9."),
                "hældning krydsningsforhold forhold",
                optional=True,
                extra=True,
            ),
            Column(
                "drives",
                "whole",
                _("Drives"),
                _("The number of point machines, if known."),
                "drev antal_drev sporskiftedrev",
                optional=True,
                extra=True,
                allowed=range(1, 10),
            ),
        ),
        optional=True,
    ),
    Table(
        "gradients",
        _("Gradients"),
        rows.GradientRow,
        "gradient gradienter stigninger hældninger længdeprofil faldtal fald",
        ("line", "track", "from_km", "to_km"),
        (
            ON_LINE,
            TRACK,
            *_span(EITHER_ORDER),
            Column(
                "permille",
                "decimal",
                _("Gradient in ‰"),
                _("Positive where the track rises towards higher km, whichever end is given first."),
                "promille gradient stigning hældning",
                units="‰ o/oo",
            ),
        ),
        optional=True,
    ),
    Table(
        "braking",
        _("Braking table"),
        rows.BrakingRow,
        "braking_table bremsetabel bremseveje bremselængder nødbremseveje bremsning",
        ("from_speed", "to_speed", "fall"),
        (
            _speed(
                "from_speed",
                _("From speed"),
                _("km/h. The table must reach the network's highest speed."),
                "fra_hastighed hastighed_fra",
                allowed=range(10, 301),
            ),
            _speed(
                "to_speed",
                _("To speed"),
                _("km/h: each of 0, 30, 50 and 70 that is lower."),
                "til_hastighed hastighed_til",
                allowed=range(301),
            ),
            Column(
                "fall",
                "decimal",
                _("Fall in ‰"),
                _("Positive downhill. Every pair of speeds needs every fall."),
                "fald faldtal",
                units="‰ o/oo",
            ),
            Column(
                "metres",
                "whole",
                _("Metres"),
                _("The emergency braking distance from BN1-170, in whole metres."),
                "meters meter bremsevej bremselængde nødbremsevej",
                allowed=range(1, 10_000),
                units="m",
            ),
        ),
        optional=True,
    ),
    Table(
        "transitions",
        _("Transition areas"),
        rows.TransitionRow,
        "transition transitioner transitionsområder overgange systemgrænser",
        ("transition",),
        (
            _id("transition", _("Transition area"), "transitionsområde overgang"),
            ON_LINE,
            Column(
                "track",
                "id",
                TRACK.label,
                _("Empty means all tracks of the line."),
                TRACK.aliases,
                optional=True,
            ),
            _km(
                "boundary_km",
                _("Boundary km"),
                _("The system boundary to ETCS level 2."),
                "boundary grænse systemgrænse",
            ),
            *_span(EITHER_ORDER),
        ),
        optional=True,
    ),
    Table(
        "signals",
        _("Signals"),
        rows.SignalRow,
        "signal signaler",
        ("signal",),
        (
            _id("signal", _("Signal"), "signalnavn"),
            ON_LINE,
            TRACK,
            _km("km", _("km"), _("Where it stands."), PLACE.aliases),
            _direction(
                "direction",
                _("Direction"),
                _("The trains that it faces: up is towards higher km. Empty for a track's end."),
                "retning køreretning",
                optional=True,
            ),
        ),
        optional=True,
    ),
    Table(
        "connections",
        _("Connections"),
        rows.ConnectionRow,
        "connection forbindelser forbindelse sporforbindelser",
        ("line", "track", "km", "direction", "to_line", "to_track", "to_km", "to_direction"),
        (
            replace(ON_LINE, aliases=f"{LINE.aliases} from_line fra_strækning"),
            replace(TRACK, aliases=f"{TRACK.aliases} from_track fra_spor"),
            _km("km", _("km"), _("Where a train can leave this track."), f"{PLACE.aliases} from_km fra_km"),
            _direction(
                "direction",
                _("Direction"),
                _("How that train runs: up is towards higher km. The way back is implied."),
                "retning køreretning from_direction fra_retning",
            ),
            replace(ON_LINE, name="to_line", label=_("To line"), aliases="til_strækning til_linje til_tib"),
            replace(TRACK, name="to_track", label=_("To track"), aliases="til_spor"),
            _km("to_km", _("To km"), _("Where the train runs on from."), "til_km km_til"),
            _direction("to_direction", _("To direction"), _("How it runs on: up or down."), "til_retning"),
            Column(
                "metres",
                "whole",
                _("Metres"),
                _("The shortest true length of a connecting track that has no interval, as in a crossover."),
                "meters meter længde length",
                optional=True,
                allowed=range(10_000),
                units="m",
            ),
            _points(
                _("How the points lie: one name for a turnout or a coupled pair, or one for each place.")
            ),
        ),
        optional=True,
    ),
    Table(
        "non_routes",
        _("Ways that are no routes"),
        rows.NonRouteRow,
        "non_route not_routes ikke_togveje",
        ("from_signal", "to_signal", "points"),
        (
            FROM_SIGNAL,
            TO_SIGNAL,
            _points(
                _("Where several ways join the two signals: the points that tell this one from the rest.")
            ),
            Column("reason", "name", _("Reason"), _("How it is known that this is no route."), "begrundelse"),
        ),
        optional=True,
    ),
    Table(
        "made_up",
        _("Made-up data"),
        rows.MadeUpRow,
        "opdigtet",
        ("made_up",),
        (
            Column(
                "made_up",
                "name",
                _("Made up"),
                _("What was made up for training. With a row here, the network cannot be approved."),
                "opdigtet",
            ),
        ),
        optional=True,
    ),
]
TABLES = {table.name: table for table in _TABLES}
_BY_NAME = {word_key(name): table for table in _TABLES for name in [table.name, *table.aliases.split()]}


def table_named(name: str) -> Table | None:
    """The table that a file or sheet is called after. A number in front, as in `05 intervals`, is ignored."""
    return _BY_NAME.get(re.sub(r"^\d+", "", word_key(name)))
