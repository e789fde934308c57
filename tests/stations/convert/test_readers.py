"""What each format's reader takes from a file."""

import json
import re
from decimal import Decimal

import pytest

from stations.convert.conversion import convert
from stations.dataset import StationRow
from tests.stations.convert.support import OWN, converted, noted, spans, text_of, ways

LOOP = [
    ("A", "U1", 1100, "V1=left"),
    ("A", "U2", 1050, "V1=right"),
    ("B", "D1", 1100, "V2=right"),
    ("B", "D2", 1100, "V2=left"),
    ("D1", "West", 600, "V1=left"),
    ("D2", "West", 600, "V1=right"),
    ("East", "B", 300, ""),
    ("U1", "East", 600, "V2=right"),
    ("U2", "East", 650, "V2=left"),
    ("West", "A", 300, ""),
]


@pytest.mark.parametrize("name", OWN)
def test_each_format_gives_the_same_station(name):
    conversion = converted(text_of(name), training=False)
    dataset, start = conversion.dataset, 0 if name == "loop.json" else 10_000
    assert ways(dataset) == LOOP
    assert [(row.line, row.name) for row in dataset.lines] == [("70", "Prøvebanen")]
    assert dataset.stations == (StationRow("ØB", "Øby", "70", start + 1000),)
    assert sorted((row.track, row.from_m - start, row.to_m - start) for row in dataset.intervals) == [
        *[("1", *pair) for pair in [(0, 300), (300, 600), (600, 1400), (1400, 1700), (1700, 2000)]],
        *[("2", *pair) for pair in [(500, 600), (600, 1350), (1350, 1500)]],
    ]
    assert [(row.track, row.from_m - start, row.to_m - start, row.permille) for row in dataset.gradients] == [
        ("1", 0, 1000, 5),
        ("1", 1000, 2000, Decimal("-2.5")),
        ("2", 500, 1500, 3),
    ]
    assert {(row.points, row.track, row.m - start) for row in dataset.points} == {
        ("V1", "1", 500),
        ("V2", "1", 1500),
    }
    notes = noted(conversion)
    assert len(notes["not_read"]) == 1 and not notes["sides_assumed"]
    assert notes["other_signals"] == ([] if name == "loop.json" else ["distant"])
    assert notes["open_ends"] == ([] if name == "loop.json" else ["West"])


@pytest.mark.parametrize("name", OWN)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "iso-8859-1"])
def test_encodings(name, encoding):
    text = text_of(name).replace("UTF-8", encoding.removesuffix("-sig"))
    assert convert(text.encode(encoding), name).dataset.stations[0].name == "Øby"


@pytest.mark.parametrize("name", ["loop3.railml", "loop.json"])
def test_a_files_own_route_keeps_its_name_and_the_other_ways_are_added(name):
    conversion = converted(text_of(name))
    own = next(row for row in conversion.dataset.routes if row.route == "into-the-loop")
    assert (own.from_signal, own.to_signal) == ("A", "U2")
    assert len(noted(conversion)["routes_added"]) == len(LOOP) - 1


def test_a_route_whose_points_lead_elsewhere_is_listed():
    conversion = converted(text_of("loop3.railml", ('inPosition="right"', 'inPosition="left"')))
    assert noted(conversion)["routes_unfit"] == ["into-the-loop"]
    assert ways(conversion.dataset) == LOOP


def test_a_signal_that_the_files_routes_only_pass_is_left_out():
    conversion = converted(text_of("loop3.railml", ('<refersTo ref="ilU2"/>', '<refersTo ref="East"/>')))
    assert noted(conversion)["signals_passed"] == ["U2"]
    assert ("A", "East", 1700, "V1=right V2=left") in ways(conversion.dataset)


def test_a_route_over_a_signal_that_another_ends_at_is_split():
    data = json.loads(text_of("loop.json"))
    data["routes"].append(
        data["routes"][0] | {"id": "far", "exit_point": {"type": "BufferStop", "id": "East"}}
    )
    conversion = converted(json.dumps(data))
    assert (noted(conversion)["routes_split"], ways(conversion.dataset)) == (["far"], LOOP)


def test_routes_of_a_railml_2_extension():
    route = """<x:routes xmlns:x="urn:x"><x:route id="r" name="In" entryRef="s4" exitRef="s5">
        <x:switchAndPosition switchRef="sw2" switchPosition="%s"/></x:route></x:routes></infrastructure>"""
    for position, unfit in (("right", []), ("straight", ["r"])):
        conversion = converted(text_of("loop2.railml", ("</infrastructure>", route % position)))
        assert noted(conversion)["routes_unfit"] == unfit
        assert any(row.route == "In" for row in conversion.dataset.routes) != bool(unfit)


def test_an_incoming_course_may_be_seen_from_either_side():
    text = text_of("loop2.railml", ('"incoming" course="right"', '"incoming" course="left"'))
    assert ways(converted(text).dataset) == LOOP


def test_sides_that_the_file_does_not_give_are_listed():
    text = text_of("loop2.railml", (' course="right"', ""))
    assert noted(converted(text))["sides_assumed"] == ["V1", "V2"]
    assert noted(converted(text_of("loop.json", ('"geo"', '"x"'))))["sides_assumed"] == ["V1", "V2"]


def test_km_that_fall_along_the_tracks():
    text = text_of(
        "loop2.railml",
        *[(f'absPos="{m}"', f'absPos="{40_000 - m}"') for m in (10_000, 10_500, 11_500, 12_000)],
    )
    dataset = converted(text).dataset
    assert spans(dataset) == {("70", "1"): (28_000, 30_000), ("70", "2"): (28_500, 29_500)}
    assert next((row.m, row.direction) for row in dataset.signals if row.signal == "A") == (29_700, "down")
    assert [row.permille for row in dataset.gradients] == [Decimal("2.5"), -5, -3]
    assert ways(dataset) == LOOP


@pytest.mark.parametrize("after", [11_900, 11_700])
def test_a_mileage_change_begins_a_new_track(after):
    change = f'<mileageChange id="m" pos="1800" absPosIn="11800" absPos="{after}"/>'
    change = f"<mileageChanges>{change}</mileageChanges>"
    text = text_of(
        "loop2.railml",
        ('absPos="12000"', f'absPos="{after + 200}"'),
        ("<crossSections>", f"{change}<crossSections>"),
    )
    conversion = converted(text)
    assert sorted(spans(conversion.dataset).values()) == [
        (10_000, 11_800),
        (10_500, 11_500),
        (after, after + 200),
    ]
    assert ways(conversion.dataset) == LOOP and not noted(conversion)["km_differ"]


def test_the_length_outranks_the_km_and_the_difference_is_listed():
    conversion = converted(text_of("loop2.railml", ('absPos="12000"', 'absPos="12150"')))
    assert (noted(conversion)["km_differ"], ways(conversion.dataset)) == (["1 (150 m)"], LOOP)


def test_a_track_without_km_or_with_its_own_lies_beside_the_others():
    none = text_of("loop2.railml", ('"0" absPos="10500"', '"0"'), ('"1000" absPos="11500"', '"1000"'))
    assert spans(converted(none).dataset)["70", "2"] == (10_500, 11_500)
    own = text_of(
        "loop2.railml",
        ('"0" absPos="10500"', '"0" absPos="0"'),
        ('"1000" absPos="11500"', '"1000" absPos="1000"'),
    )
    conversion = converted(own)
    assert spans(conversion.dataset) == {("70", "1"): (10_000, 12_000), ("70", "2"): (10_500, 11_500)}
    assert noted(conversion)["km_differ"] == ["2 (10500 m)"]
    conversion = converted(re.sub(r'pos="(\d+)" absPos="\d+"', r'pos="\1" absPos="\1"', own))
    assert spans(conversion.dataset) == {("70", "1"): (0, 2000), ("70", "2"): (500, 1500)}
    assert noted(conversion)["km_counted"] == ["1"]


def test_names_are_made_fit_for_the_tables():
    names = {"V1": "V 1=a;b", "V2": "v_1_A_b", "U1": "01", "U2": "1", "A": "x" * 300, "B": "=1+1&#10;"}
    dataset = converted(
        text_of("loop2.railml", *[(f'name="{a}"', f'name="{b}"') for a, b in names.items()])
    ).dataset
    assert {row.points for row in dataset.points} == {"sw1", "sw2"}
    assert {"s3", "s6", "x" * 56, "=1+1"} < {row.signal for row in dataset.signals}


def test_a_signal_just_after_points_or_at_an_end():
    conversion = converted(
        text_of("loop2.railml", ('"U2" pos="850"', '"U2" pos="0"'), ('"A" pos="300"', '"A" pos="0"'))
    )
    assert noted(conversion)["signals_merged"] == ["s1"]
    assert {("West", "U2", 501, "V1=right"), ("U2", "East", 1499, "V2=left")} < set(ways(conversion.dataset))


@pytest.mark.parametrize(
    ("name", "old", "new", "listed"),
    [
        ("loop2.railml", 'pos="850"', 'pos="1850"', ["s6", "d6"]),
        ("loop3.railml", 'pos="150"', 'pos="-150"', ["sU2", "dU2"]),
        ("loop.json", '"position": 150', '"position": 1150', ["U2", "dU2"]),
    ],
)
def test_a_signal_beyond_its_track_is_listed_and_no_way_is_lost(name, old, new, listed):
    conversion = converted(text_of(name, (old, new)))
    assert noted(conversion)["beyond_the_end"] == listed
    assert ("A", "East", 1700, "V1=right V2=left") in ways(conversion.dataset)


def test_a_one_way_relation_is_kept_both_ways_and_listed():
    conversion = converted(
        text_of("loop3.railml", ('positionOnB="1" navigability="Both"', 'positionOnB="1" navigability="AB"'))
    )
    assert (noted(conversion)["one_way_links"], ways(conversion.dataset)) == (["west-two", "east-one"], LOOP)


def test_railml_3_lengths_from_km():
    conversion = converted(text_of("loop3.railml", (' length="500"', "")))
    assert (noted(conversion)["lengths_estimated"], ways(conversion.dataset)) == (["west", "east"], LOOP)


def crossing(kind, passable=("", ""), place=100):
    """W to E, crossed by SW to NE. With `place` 0 the crossing stands where two tracks meet."""

    def track(name, length, begin, end, inside=""):
        tips = [
            f'<connection id="{tip[0]}" ref="{tip[1]}"/>'
            if isinstance(tip, tuple)
            else f'<openEnd id="{tip}"/>'
            for tip in (begin, end)
        ]
        return f"""<track id="{name}"><trackTopology><trackBegin pos="0">{tips[0]}</trackBegin>
            <trackEnd pos="{length}">{tips[1]}</trackEnd>
            <connections>{inside}</connections></trackTopology></track>"""

    inside = f"""<crossing id="X" pos="{place}" {kind}>
        <connection id="in" ref="sw" orientation="incoming" course="right" {passable[0]}/>
        <connection id="out" ref="ne" orientation="outgoing" course="left" {passable[1]}/></crossing>"""
    main = (
        track("a", 300, "W", "E", inside)
        if place
        else track("a", 100, "W", ("p", "q")) + track("b", 200, ("q", "p"), "E", inside)
    )
    others = track("c", 40, "SW", ("sw", "in")) + track("d", 70, ("ne", "out"), "NE")
    return converted(f"<railml><infrastructure><tracks>{main}{others}</tracks></infrastructure></railml>")


@pytest.mark.parametrize("place", [0, 100])
@pytest.mark.parametrize(
    ("kind", "passable", "slips", "is_assumed"),
    [
        ('type="simpleCrossing"', ("", ""), [], False),
        ('type="simpleSwitchCrossing"', ('passable="true"', 'passable="false"'), [("SW", "E", 240)], False),
        ('type="simpleSwitchCrossing"', ('passable="false"', 'passable="true"'), [("W", "NE", 170)], False),
        ('type="simpleSwitchCrossing"', ("", ""), [("SW", "E", 240), ("W", "NE", 170)], True),
        ('type="doubleSwitchCrossing"', ("", ""), [("SW", "E", 240), ("W", "NE", 170)], False),
    ],
)
def test_railml_2_crossings_and_slips(kind, passable, slips, is_assumed, place):
    conversion = crossing(kind, passable, place)
    eastwards = [("W", "E", 300), ("SW", "NE", 110), *slips]
    expected = eastwards + [(b, a, metres) for a, b, metres in eastwards]
    assert [way[:3] for way in ways(conversion.dataset)] == sorted(expected)
    assert bool(noted(conversion)["slips_assumed"]) == is_assumed


def test_the_two_points_of_a_double_slip():
    found = {way[:2]: way[3] for way in ways(crossing('type="doubleSwitchCrossing"').dataset)}
    assert [found[pair] for pair in [("W", "E"), ("W", "NE"), ("SW", "E"), ("SW", "NE")]] == [
        "Xa=right Xb=right",
        "Xa=left Xb=right",
        "Xa=right Xb=left",
        "Xa=left Xb=left",
    ]
