"""From a file's names to ids that the tables accept."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from stations import limits
from stations.convert.graph import Names
from stations.names import tidy, without_point_zero, without_zeros
from stations.values import GARBLED

ROOM_FOR_A_NUMBER = 8


def plain(text: str, longest: int = limits.NAME_LENGTH) -> str:
    visible = "".join(sign if sign.isprintable() else " " for sign in text[: 2 * longest])
    return " ".join(GARBLED.sub("?", tidy(visible)).split())[:longest].strip()


def unique_ids(things: Sequence[Names], *, as_points: bool = False, taken: Iterable[str] = ()) -> list[str]:
    """For each thing, the first of its names that no other has. Failing that, its first name and a number."""
    offers = [[_id(name, as_points) for name in names] for names in things]
    counts = Counter(key for names in offers for key in set(map(without_zeros, names)))
    used = set(map(without_zeros, taken))
    numbers: Counter[str] = Counter()
    ids = []
    for names in offers:
        name = stem = next((name for name in names if counts[without_zeros(name)] == 1), names[0])
        while without_zeros(name) in used or (name != stem and without_zeros(name) in counts):
            numbers[stem] += 1
            name = f"{stem}_{numbers[stem] + 1}"
        used.add(without_zeros(name))
        ids.append(name)
    return ids


def _id(name: str, as_points: bool) -> str:
    text = without_point_zero(plain(name, limits.ID_LENGTH - ROOM_FOR_A_NUMBER))
    if as_points:
        text = re.sub(r"[\s=;,]+", "_", text)
    return text if re.search(r"\w", text) else "_"
