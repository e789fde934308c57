"""One entry of a requests file, read strictly: anything missing, unknown or of the wrong kind is refused."""

import json
from collections.abc import Collection, Mapping
from dataclasses import replace
from decimal import Decimal
from enum import StrEnum
from typing import TypeVar

from laplan.hkt.km import parse_km
from laplan.hkt.model import Condition, LaType, Metres, Network, Position, Purpose, Request
from laplan.hkt.results import Refusal, Remark
from laplan.hkt.transitions import extend_across_boundaries
from laplan.hkt.validation import LA_SPEEDS, invalid

Code = TypeVar("Code", bound=StrEnum)

OPTIONAL_IN_REQUEST = ("name", "purpose", "current", "keep", "settings")
REQUIRED_IN_CONDITION = ("type", "line", "track", "from_km", "to_km", "speed")
OPTIONAL_IN_CONDITION = ("id", "locked_points", "omitted_routes")
LONGEST_QUOTE = 60


def read_request(network: Network, entry: object) -> tuple[Request, tuple[Remark, ...]]:
    """The request, with its conditions extended across system boundaries, and the remarks that say so."""
    fields = _fields(entry, "The request", ("conditions",), OPTIONAL_IN_REQUEST)
    _text(fields.get("name") or "unnamed", "name")
    conditions: dict[str, Condition] = {}
    remarks: list[Remark] = []
    for number, each in enumerate(_list(fields["conditions"], "conditions"), start=1):
        condition = _condition(each, number)
        while condition.id in conditions:
            condition = replace(condition, id=f"{condition.id} ({number})")
        conditions[condition.id], why = extend_across_boundaries(network, condition)
        remarks += why
    request = Request(
        conditions=tuple(conditions.values()),
        purpose=_code(fields.get("purpose", Purpose.ESTABLISH), "purpose", Purpose),
        current=_positions(fields.get("current", {}), "current"),
        keep=_positions(fields.get("keep", {}), "keep"),
    )
    return request, tuple(remarks)


def read_settings(entry: object) -> dict[str, Position]:
    fields = _fields(entry, "The request", ("conditions", "settings"), OPTIONAL_IN_REQUEST)
    return _positions(fields["settings"], "settings")


def _condition(entry: object, number: int) -> Condition:
    where = f"Condition {number}"
    fields = _fields(entry, where, REQUIRED_IN_CONDITION, OPTIONAL_IN_CONDITION)
    locks = _object(fields.get("locked_points", {}), f"{where}: locked_points")
    omitted = _list(fields.get("omitted_routes", []), f"{where}: omitted_routes")
    return Condition(
        id=_text(fields.get("id", number), f"{where}: id"),
        type=_code(fields["type"], f"{where}: type", LaType),
        line=_text(fields["line"], f"{where}: line"),
        track=_text(fields["track"], f"{where}: track"),
        from_m=_km(fields["from_km"], f"{where}: from_km"),
        to_m=_km(fields["to_km"], f"{where}: to_km"),
        speed=_speed(fields["speed"], f"{where}: speed"),
        locked_points={name: _text(side, f"{where}: points {name}") for name, side in locks.items()},
        omitted_routes=frozenset(_text(route, f"{where}: each omitted route") for route in omitted),
    )


def _fields(
    value: object, where: str, required: Collection[str], optional: Collection[str]
) -> Mapping[str, object]:
    """An object's fields. One that is null counts as left out."""
    fields = _object(value, where)
    known = dict.fromkeys([*required, *optional])
    for name in fields:
        if name not in known:
            text = "%(where)s has an unknown field %(field)s. The fields are: %(known)s."
            raise invalid(text, where=where, field=_quoted(name), known=", ".join(known))
    for name in required:
        if fields.get(name) is None:
            raise invalid("%(where)s lacks the field %(field)s. Add it.", where=where, field=_quoted(name))
    return {name: each for name, each in fields.items() if each is not None}


def _positions(value: object, where: str) -> dict[str, Position]:
    return {name: _code(each, f"{where}: {name}", Position) for name, each in _object(value, where).items()}


def _object(value: object, where: str) -> Mapping[str, object]:
    if not isinstance(value, dict):
        raise _wrong(value, where, "an object")
    return value


def _list(value: object, where: str) -> list[object]:
    if not isinstance(value, list):
        raise _wrong(value, where, "a list")
    return value


def _text(value: object, where: str) -> str:
    """A name. Lines and tracks are often numbered, so a whole number will do."""
    if isinstance(value, bool) or not isinstance(value, str | int) or value == "":
        raise _wrong(value, where, "a text")
    return str(value)


def _code(value: object, where: str, codes: type[Code]) -> Code:
    for code in codes:
        if value == code:
            return code
    raise _wrong(value, where, f"one of {', '.join(codes)}")


def _km(value: object, where: str) -> Metres:
    try:
        return parse_km(value)
    except ValueError:
        raise _wrong(value, where, "a km with at most three decimals, such as 12.350") from None


def _speed(value: object, where: str) -> int:
    if isinstance(value, bool) or not isinstance(value, int | Decimal) or value not in LA_SPEEDS:
        raise _wrong(value, where, f"a whole number from {LA_SPEEDS[0]} to {LA_SPEEDS[-1]}")
    return int(value)


def _wrong(value: object, where: str, wanted: str) -> Refusal:
    text = "%(where)s must be %(wanted)s, not %(value)s."
    return invalid(text, where=where, wanted=wanted, value=_quoted(value))


def _quoted(value: object) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    text = str(value) if isinstance(value, Decimal) else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= LONGEST_QUOTE else f"{text[:LONGEST_QUOTE]}…"
