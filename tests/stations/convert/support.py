from collections import defaultdict
from pathlib import Path

import pytest

from stations.convert.conversion import convert

FILES = Path(__file__).parent / "files"
OWN = ["loop2.railml", "loop3.railml", "loop.json"]
OUTSIDE = Path(__file__).parents[4] / "shared/outside"
needs_outside = pytest.mark.skipif(not OUTSIDE.is_dir(), reason="The public track data is not here.")


def text_of(name, *changes):
    """One of our own files, with each (old, new) replaced."""
    text = (FILES / name).read_text("utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return text


def converted(text, training=True):
    conversion = convert(text.encode(), "test.railml", training=training)
    assert not conversion.errors, [str(error) for error in conversion.errors]
    return conversion


def noted(conversion):
    notes = defaultdict(list)
    for note in conversion.notes:
        notes[note.code] += note.details["names"].split(", ")
    return notes


def lengths(dataset):
    metres = defaultdict(int)
    for step in dataset.route_intervals:
        metres[step.route] += abs(step.to_m - step.from_m)
    return metres


def ways(dataset):
    """Each route as its two signals, its length and its points."""
    metres = lengths(dataset)
    return sorted(
        (row.from_signal, row.to_signal, metres[row.route], " ".join(sorted(map("=".join, row.points))))
        for row in dataset.routes
    )


def spans(dataset):
    """Each track's lowest and highest km."""
    found = {}
    for row in dataset.intervals:
        low, high = found.get((row.line, row.track), (row.from_m, row.to_m))
        found[row.line, row.track] = (min(low, row.from_m), max(high, row.to_m))
    return found
