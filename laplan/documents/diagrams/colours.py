"""The colours of the switch positions, read from the stylesheet, so that tables and pictures agree."""

import re
from functools import cache
from typing import NamedTuple

from django.conf import settings

from laplan.hkt.model import Position

STYLESHEET = "static/css/laplan.css"


class Colours(NamedTuple):
    ground: str
    edge: str
    ink: str


@cache
def colours_of(position: Position) -> Colours:
    """From the rule for its class, such as `.position-la-l`, which gives each as a custom property."""
    css = (settings.ASSET_DIR / STYLESHEET).read_text(encoding="utf-8")
    [rule] = re.findall(rf"^\.position-{position.lower()} {{(.*?)}}", css, re.MULTILINE)
    values = dict(re.findall(r"--position-(\w+): (#\w+);", rule))
    return Colours(**values)
