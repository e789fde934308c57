"""A sealed PDF, from the stored edition to the sealed bytes, against WeasyPrint alone on the same HTML."""

from functools import partial

from benchmarks import usual
from benchmarks.installations import Installations
from benchmarks.timing import medians, print_table, timed, verdict
from laplan.documents.printing import html_of, sealed_pdf
from laplan.documents.renderer import render_pdf
from laplan.documents.seal import inspect_seal
from laplan.documents.snapshot import Snapshot
from laplan.plans.models import Edition, Plan, State

ROUNDS = 9


def alone(html: str, _round: int) -> float:
    """With fonts and stylesheet loaded beforehand, as they are for the sealed one."""
    milliseconds, pdf = timed(partial(render_pdf, html))
    assert pdf.startswith(b"%PDF")
    return milliseconds


def sealed(edition: int, _round: int) -> float:
    milliseconds, pdf = timed(lambda: sealed_pdf(Snapshot.of(Edition.objects.get(pk=edition))))
    assert inspect_seal(pdf).intact
    return milliseconds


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


def run(installations: Installations) -> None:
    with installations.sqlite(usual.USUAL) as ordinary:
        print_table(["Accepted plan", "WeasyPrint alone, ms", "Sealed PDF", "Target"], ordinary.call(measure))
