"""Reads a track diagram back as lines on the page."""

import re
from itertools import combinations

from tests.diagrams.railways import of_class, parse


def rows(picture):
    return [each for each in parse(picture).findall("g") if each.get("transform")]


def numbers(node):
    return [float(each) for each in re.findall(r"-?[\d.]+", node.get("d"))]


def rails(row):
    """Each interval's node, left, right and y."""
    found = []
    for node in of_class(row, "interval"):
        left, y, right = numbers(node.find("path"))
        found.append((node, left, right, y))
    return found


def links(row):
    """From left to right."""
    return [sorted((tuple(ends[:2]), tuple(ends[2:]))) for ends in map(numbers, of_class(row, "link"))]


def track_at(row, x, y):
    on = [node for node, left, right, at in rails(row) if at == y and left - 0.2 <= x <= right + 0.2]
    return on[0].get("data-track") if on else None


def joined(picture):
    """The tracks at the ends of each link. A spur has None at one."""
    return [tuple(track_at(row, *end) for end in link) for row in rows(picture) for link in links(row)]


def crossings(picture):
    """How often a link passes over a rail or another link."""
    count = 0
    for row in rows(picture):
        for (x1, y1), (x2, y2) in links(row):
            passed = {y for *_, y in rails(row) if min(y1, y2) < y < max(y1, y2)}
            count += sum(track_at(row, x1 + (x2 - x1) * (y - y1) / (y2 - y1), y) is not None for y in passed)
        count += sum(_parts(one, other) and _parts(other, one) for one, other in combinations(links(row), 2))
    return count


def _parts(line, ends):
    (x1, y1), (x2, y2) = line
    one, other = ((x2 - x1) * (y - y1) - (y2 - y1) * (x - x1) for x, y in ends)
    return one * other < 0
