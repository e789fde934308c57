"""Places on a line: km as people write them, whole metres inside."""

import re
from decimal import Decimal

from laplan.hkt.model import Metres

_WRITTEN = re.compile(r"([-−]?)([0-9]{1,6})(?:[.,]([0-9]{1,3})|\+([0-9]{3}))?")
_LARGEST = Decimal(1_000_000)
_METRE = Decimal("0.001")


def format_km(metres: Metres) -> str:
    """12350 is `12.350`."""
    km, rest = divmod(abs(metres), 1000)
    return f"{'-' if metres < 0 else ''}{km}.{rest:03d}"


def parse_km(value: object) -> Metres:
    """`12,35`, `12.350`, `12+350` and the number 12.35 are all 12350. Nothing is rounded."""
    if isinstance(value, str) and (written := _WRITTEN.fullmatch(value.strip())):
        sign, km, decimals, plus_metres = written.groups()
        metres = int(km) * 1000 + int((decimals or plus_metres or "").ljust(3, "0"))
        return -metres if sign else metres
    if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
        # A float's shortest text is what was written; its binary value is not.
        number = Decimal(repr(value)) if isinstance(value, float) else Decimal(value)
        if number.is_finite() and number.copy_abs() < _LARGEST and number.quantize(_METRE) == number:
            return int(number.quantize(_METRE) * 1000)
    raise ValueError("A km is a number with at most three decimals, such as 12.350.")
