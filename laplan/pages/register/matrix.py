"""The braking table as a matrix of speeds and falls for each target speed."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from laplan.plans.falls import fall_in_words
from stations.dataset import BrakingRow


def matrices(rows: Sequence[BrakingRow], marked: Sequence[int]) -> list[dict[str, Any]]:
    """A cell is its row's number and the metres. Those with a marked cell come first."""
    by_target: dict[int, dict[tuple[int, Decimal], tuple[int, int]]] = defaultdict(dict)
    for number, row in enumerate(rows, 1):
        by_target[row.to_speed][row.from_speed, row.fall] = number, row.metres
    found = []
    for target, cells in sorted(by_target.items()):
        speeds, falls = sorted({key[0] for key in cells}), sorted({key[1] for key in cells})
        marks = [key for key, (number, _metres) in cells.items() if number in marked]
        found.append(
            {
                "target": target,
                "has_mark": bool(marks),
                "falls": [(fall_in_words(fall), any(fall == key[1] for key in marks)) for fall in falls],
                "rows": [
                    (v, any(v == key[0] for key in marks), [cells.get((v, x), (None, None)) for x in falls])
                    for v in speeds
                ],
            }
        )
    return sorted(found, key=lambda each: not each["has_mark"])
