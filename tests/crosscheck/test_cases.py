"""The check against the worked cases: each answer is safe, and only just."""

import json
from decimal import Decimal
from functools import cache
from pathlib import Path

import pytest

from laplan.crosscheck import Kind, check
from laplan.hkt.model import Condition, LaType, Position, Purpose, Request
from laplan.plans.network.railway import build_network
from stations.reading import read_network

CASES = Path(__file__).parent.parent / "cases"

ONE_SWITCH_UP = {
    "N-H": [],
    "N-M": ["N-H"],
    "N-L": ["N-M"],
    "La-H": ["N-H"],
    "La-M": ["N-M", "La-H"],
    "La-L": ["N-L", "La-M"],
}

REFUSAL_WORDS = {
    "outside_network": "No interval covers",
    "no_route": "No remaining route",
    "network_edge": "The data stop",
    "too_steep": "The distances hold only",
    "missing_gradient": "No gradient",
    "missing_codings": "no codings",
}


@cache
def network_of(folder):
    return build_network(read_network(CASES / folder / "network"))


def positions(names):
    return {group: Position(name) for group, name in names.items()}


def request_of(raw):
    conditions = tuple(
        Condition(
            each["id"],
            LaType(each["type"]),
            each["line"],
            each["track"],
            int(Decimal(each["from_km"]) * 1000),
            int(Decimal(each["to_km"]) * 1000),
            each["speed"],
            each.get("locked_points", {}),
            frozenset(each.get("omitted_routes", ())),
        )
        for each in raw["conditions"]
    )
    current, keep = positions(raw.get("current", {})), positions(raw.get("keep", {}))
    return Request(conditions, Purpose(raw["purpose"]), current, keep)


def cases_with(key):
    for folder in sorted(path.parent for path in CASES.glob("*/requests.json")):
        requests, answers = (
            json.loads((folder / name).read_text(encoding="utf-8"))
            for name in ("requests.json", "expected.json")
        )
        for raw, answer in zip(requests, answers, strict=True):
            if key in answer:
                yield pytest.param(
                    folder.name, request_of(raw), answer[key], id=f"{folder.name}: {raw['name']}"
                )


@pytest.mark.parametrize(("folder", "asked", "settings"), list(cases_with("settings")))
def test_the_answer_is_safe(folder, asked, settings):
    assert check(network_of(folder), asked, positions(settings)) == ()


@pytest.mark.parametrize(("folder", "asked", "settings"), list(cases_with("settings")))
def test_any_one_switch_raised_is_found_at_its_group(folder, asked, settings):
    for group, position in settings.items():
        for raised in ONE_SWITCH_UP[position]:
            findings = check(network_of(folder), asked, positions(settings | {group: raised}))
            assert group in {finding.group for finding in findings}, f"{group} raised to {raised}"


@pytest.mark.parametrize(("folder", "asked", "code"), list(cases_with("refused")))
def test_a_refused_request_is_unsafe_even_with_every_group_at_its_lowest(folder, asked, code):
    network = network_of(folder)
    findings = check(network, asked, dict.fromkeys(network.groups, Position.LA_L))
    assert {finding.kind for finding in findings} == {Kind.REFUSED}
    assert any(REFUSAL_WORDS[code] in str(finding.message) for finding in findings)
