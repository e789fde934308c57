"""Interleaved repeats, and tables in Markdown."""

import os
import re
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from random import Random
from statistics import median
from typing import TypeVar

CPU_CLOCK = "BENCH_CPU_CLOCK"
Answer = TypeVar("Answer")
Name = TypeVar("Name")


def timed(work: Callable[[], Answer]) -> tuple[float, Answer]:
    """Milliseconds, and what the work gave."""
    clock = time.process_time if os.environ.get(CPU_CLOCK) else time.perf_counter
    started = clock()
    answer = work()
    return (clock() - started) * 1000, answer


def medians(trials: Mapping[Name, Callable[[int], float]], rounds: int) -> dict[Name, float]:
    """The trials take turns, so that a slow moment falls on them all. Round 0 only warms up.

    The order is shuffled, or the garbage collector could fall on the same trial in every round.
    """
    orders = (Random(number).sample(list(trials), len(trials)) for number in range(rounds + 1))
    taken = [{name: trials[name](number) for name in order} for number, order in enumerate(orders)]
    return {name: median(times[name] for times in taken[1:]) for name in trials}


def verdict(figure: float, limit: float) -> str:
    return f"{limit:g}: met" if figure <= limit else f"{limit:g}: **missed**"


def megabytes(name: str, process: int | str = "self") -> float:
    """One of Linux's counts of a process's memory."""
    found = re.search(rf"{name}:\s*(\d+)", Path(f"/proc/{process}/status").read_text())
    assert found
    return int(found[1]) * 1024 / 1e6


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (headings, ["---", *["--:"] * (len(headings) - 1)], *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)
