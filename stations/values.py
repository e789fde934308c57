"""From a cell to a value and back. A cell that could mean two things is refused."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from stations import limits
from stations.columns import Column
from stations.formats.sheets import (
    DATE,
    ERROR_VALUE,
    EXPONENT,
    THOUSANDS,
    Cell,
    Number,
    Unreadable,
    Unusable,
    Verbatim,
)
from stations.names import DASHES, id_key, tidy, without_point_zero, word_key

NUMBER = re.compile(r"[+-]?(?:[0-9]{1,15}(?:[.,][0-9]{0,30})?|[.,][0-9]{1,30})")
GROUPED = re.compile(r"[+-]?[0-9]{1,3}(?:[., '][0-9]{3})+(?:[.,][0-9]+)?")
KM_PLUS_METRES = re.compile(r"(-?[0-9]{1,5}) ?\+ ?([0-9]{3})")
KM_TO_THE_METRE = re.compile(r"[0-9] ?[.,+] ?[0-9]{3}(?![0-9])")
POINTS_ID = r"[^\s=;,]+"
POINTS_SIDE = re.compile(rf"({POINTS_ID}) ?= ?([^\W\d]+)(?:[ ;,]+|$)")
GARBLED = re.compile("\ufffd|Ã[¦¸¥†˜…©]")
SIDES = {"left": "left", "venstre": "left", "l": "left", "v": "left"}
SIDES |= {"right": "right", "hoejre": "right", "hojre": "right", "r": "right", "h": "right"}
NUMBERED_COLUMNS = {"line", "track", "to_line", "to_track", "field", "shelf", "isolation"}
EMPTY: dict[str, Any] = {"km": None, "whole": None, "flag": False, "points": ()}
FARTHEST_KM = 100_000
STEEPEST_PERMILLE = 200
# What a computer's binary fractions add to a sum such as 12.1 + 0.25.
NOISE = Decimal("1e-9")


def parse(column: Column, cell: Cell) -> Any:
    """The cell's value, or `Unreadable`."""
    if isinstance(cell, Unusable) and not (column.kind == "ratio" and cell.code == "became_date"):
        raise Unreadable(cell.code)
    text = tidy(str(cell))
    is_dash = text in ("-", "–", "—") and (column.kind != "id" or not isinstance(cell, Verbatim))
    if not text or (is_dash and column.optional):
        if not column.optional:
            raise Unreadable("empty")
        return EMPTY.get(column.kind, "")
    if text[0] == "#" and not isinstance(cell, Verbatim) and ERROR_VALUE.fullmatch(text):
        raise Unreadable("error_value")
    return PARSERS[column.kind](column, cell, text)


def _plain_text(text: str, longest: int) -> str:
    if len(text) > longest:
        raise Unreadable("too_long", limit=longest)
    if not text.isprintable() and not re.sub(r"[\xa0\u2000-\u200a\u202f]", " ", text).isprintable():
        raise Unreadable("control_character")
    if GARBLED.search(text):
        raise Unreadable("garbled")
    return " ".join(text.split())


def _id(column: Column, cell: Cell, text: str) -> str:
    if isinstance(cell, Number):
        if not text.removeprefix("-").isdecimal():
            raise Unreadable("id_became_number")
        return text.zfill(cell.digits)
    text = _plain_text(text, limits.ID_LENGTH)
    if not isinstance(cell, Verbatim):
        if DATE.fullmatch(text):
            raise Unreadable("became_date")
        if EXPONENT.fullmatch(text):
            raise Unreadable("became_exponent")
        if column.name == "isolation" and THOUSANDS.fullmatch(text):
            raise Unreadable("id_became_number")
    if column.name == "points" and not re.fullmatch(POINTS_ID, text):
        raise Unreadable("points_id")
    return without_point_zero(text) if column.name in NUMBERED_COLUMNS else text


def _name(column: Column, cell: Cell, text: str) -> str:
    return _plain_text(" ".join(text.split()), limits.NAME_LENGTH)


def _number_text(column: Column, cell: Cell, text: str) -> str:
    if NUMBER.fullmatch(text):
        return text
    if isinstance(cell, Number):
        return f"{cell.value:.12f}"
    if DATE.fullmatch(text):
        raise Unreadable("became_date")
    if re.fullmatch(r"-?[0-9.,]+[Ee][+-]?[0-9]+", text):
        raise Unreadable("rounded_exponent")
    if text.startswith("="):
        raise Unreadable("formula_without_value")
    text = " ".join(text.translate(DASHES).lower().removeprefix("'").split())
    for unit in column.units.split():
        text = text.removesuffix(unit).removeprefix(unit).strip()
    return re.sub(r"^([+-]) ", r"\1", text)


def _number(text: str, decimals: int) -> Decimal:
    if not NUMBER.fullmatch(text):
        raise Unreadable("not_a_number")
    number = Decimal(text.replace(",", "."))
    rounded = round(number, decimals)
    if abs(number - rounded) > NOISE:
        raise Unreadable("too_many_decimals", limit=decimals) if decimals else Unreadable("not_whole")
    return rounded


def _km(column: Column, cell: Cell, text: str) -> int:
    text = _number_text(column, cell, text)
    if found := KM_PLUS_METRES.fullmatch(text):
        text = f"{found[1]}.{found[2]}"
    if not NUMBER.fullmatch(text):
        raise Unreadable("could_be_metres" if GROUPED.fullmatch(text) or text.endswith("m") else "not_a_km")
    km = _number(text, 3)
    if abs(km) >= FARTHEST_KM:
        raise Unreadable("could_be_metres")
    return int(km * 1000)


def is_surely_km(cell: Cell, metres: int) -> bool:
    """12.35 and 12.000 are km. Whether a bare 12 or 12350 is, only the places around it can tell."""
    if metres == 0 or (metres % 1000 and abs(metres) < 1_000_000):
        return True
    return not isinstance(cell, Number) and bool(KM_TO_THE_METRE.search(str(cell)))


def _whole(column: Column, cell: Cell, text: str) -> int:
    text = _number_text(column, cell, text)
    if column.name == "metres":
        if re.fullmatch(r"[0-9][.,][0-9]{3}", text):
            raise Unreadable("thousands_or_decimals")
        text = re.sub(r"^([0-9]) ([0-9]{3})$", r"\1\2", text)
    number, allowed = int(_number(text, 0)), column.allowed
    if number in allowed:
        return number
    if len(allowed) <= 10:
        raise Unreadable("not_a_choice", choices=", ".join(map(str, allowed)))
    raise Unreadable("out_of_range", low=allowed[0], high=allowed[-1])


def _decimal(column: Column, cell: Cell, text: str) -> Decimal:
    if text.endswith("%"):
        raise Unreadable("percentage")
    number = _number(_number_text(column, cell, text), 6)
    if abs(number) > STEEPEST_PERMILLE:
        raise Unreadable("out_of_range", low=-STEEPEST_PERMILLE, high=STEEPEST_PERMILLE)
    return Decimal(f"{number.normalize() + 0:f}")


def _choice(column: Column, cell: Cell, text: str) -> str:
    # Only spaces and hyphens are overlooked: "HKT?" is somebody's doubt.
    text = without_point_zero(text)
    code = column.spellings.get(word_key(text)) if re.fullmatch(r"\w[\w\s-]*", text) else None
    if code is None:
        raise Unreadable("not_a_choice", choices=", ".join(column.choices))
    return code


def _flag(column: Column, cell: Cell, text: str) -> bool:
    return _choice(column, cell, text) == "yes"


def _points(column: Column, cell: Cell, text: str) -> tuple[tuple[str, str], ...]:
    text, position = " ".join(text.split()), 0
    sides: dict[str, tuple[str, str]] = {}
    while position < len(text):
        found = POINTS_SIDE.match(text, position)
        if not found or word_key(found[2]) not in SIDES:
            raise Unreadable("not_points")
        if id_key(found[1]) in sides:
            raise Unreadable("points_twice", points=found[1])
        sides[id_key(found[1])] = (_plain_text(found[1], limits.ID_LENGTH), SIDES[word_key(found[2])])
        position = found.end()
    return tuple(sides.values())


def _ratio(column: Column, cell: Cell, text: str) -> str:
    """Excel takes 1:9 for nine minutes past one. No other ratio gives that time, so it is read back."""
    found = re.fullmatch(r"0?1 ?[:/] ?0?([1-9][0-9]?(?:[.,][0-9]{1,3})?)(?::00)?", text)
    if not found:
        raise Unreadable("not_a_ratio")
    return f"1:{found[1].replace(',', '.')}"


PARSERS: dict[str, Callable[[Column, Cell, str], Any]] = {
    "id": _id,
    "name": _name,
    "km": _km,
    "whole": _whole,
    "decimal": _decimal,
    "choice": _choice,
    "flag": _flag,
    "points": _points,
    "ratio": _ratio,
}


def km_text(metres: int) -> str:
    return f"{Decimal(metres).scaleb(-3):.3f}"


def as_text(column: Column, value: Any) -> str:
    """The clean form of a value, which `parse` reads back."""
    if value is None:
        return ""
    if column.kind == "km":
        return km_text(value)
    if column.kind == "flag":
        return "yes" if value else ""
    if column.kind == "points":
        return " ".join(f"{points}={side}" for points, side in value)
    return f"{Decimal(value).normalize():f}" if column.kind == "decimal" else str(value)


def row_text(columns: tuple[Column, ...], row: Any) -> list[str]:
    return [as_text(column, getattr(row, column.attribute)) for column in columns]
