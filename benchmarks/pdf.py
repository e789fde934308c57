"""A sealed PDF, from the stored edition to the sealed bytes: against WeasyPrint alone, and against 0.1.0."""

import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from benchmarks import pdf_maker, usual
from benchmarks.installations import Installations, sqlite_in
from benchmarks.timing import medians, print_table, timed, verdict
from laplan.documents.printing import html_of
from laplan.documents.renderer import render_pdf
from laplan.documents.snapshot import Snapshot
from laplan.plans.models import Plan, State

ROUNDS = 21
RELEASED = "3d37c37"
ROOT = Path(__file__).parent.parent


def alone(html: str, _round: int) -> float:
    """With fonts and stylesheet loaded beforehand, as they are for the sealed one."""
    milliseconds, pdf = timed(partial(render_pdf, html))
    assert pdf.startswith(b"%PDF")
    return milliseconds


def sealed(edition: int, _round: int) -> float:
    return pdf_maker.sealed(edition)


def measure() -> list[list[str]]:
    rows = []
    for kind in "ABC":
        edition = Plan.objects.filter(type=kind, state=State.ACCEPTED).first().editions.last()
        html = html_of(Snapshot.of(edition))
        trials = {"alone": partial(alone, html), "sealed": partial(sealed, edition.pk)}
        base, whole = medians(trials, ROUNDS).values()
        name = f"Type {kind}, {edition.plan.groups.count()} groups"
        rows.append([name, f"{base:.0f}", f"{whole / base:.2f}", verdict(whole / base, 1.3)])
    return rows


def released_in(folder: Path) -> Path:
    """From the repository's history."""
    folder.mkdir()
    archive = subprocess.run(["git", "archive", RELEASED], cwd=ROOT, capture_output=True, check=True)
    subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
    shutil.copy(pdf_maker.__file__, folder / "benchmarks")
    return folder


@contextmanager
def maker(code: Path, data: Path) -> Iterator[subprocess.Popen[str]]:
    command, pipes = [sys.executable, "-m", pdf_maker.__name__], subprocess.PIPE
    env = sqlite_in(data) | {"PYTHONPATH": str(code)}
    with subprocess.Popen(command, cwd=code, env=env, stdin=pipes, stdout=pipes, text=True) as process:
        yield process


def beside_released(scratch: Path) -> Iterator[list[str]]:
    groups = {}

    def make(process: subprocess.Popen[str], place: int, _round: int) -> float:
        print(place, file=process.stdin, flush=True)
        milliseconds, groups[place] = process.stdout.readline().split()
        return float(milliseconds)

    with (
        maker(released_in(scratch / RELEASED), scratch / "then") as then,
        maker(ROOT, scratch / "now") as now,
    ):
        for place, name in enumerate(pdf_maker.PLACES):
            old, new = medians({each: partial(make, each, place) for each in (then, now)}, ROUNDS).values()
            yield [
                f"{name}, {groups[place]} groups",
                f"{old:.0f}",
                f"{new / old:.2f}",
                verdict(new / old, 0.5),
            ]


def run(installations: Installations) -> None:
    with installations.sqlite(usual.USUAL) as ordinary:
        print_table(["Accepted plan", "WeasyPrint alone, ms", "Sealed PDF", "Target"], ordinary.call(measure))
    print_table(
        ["Type A plan", "Laplan 0.1.0, ms", "Today", "Target"], [*beside_released(installations.scratch)]
    )
