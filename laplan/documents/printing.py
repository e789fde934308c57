"""A plan's sealed PDF, from a snapshot."""

from django.template.loader import render_to_string
from django.utils import timezone, translation

from laplan.documents.parts import calculation, figures, form, history, readings, remarks, runs, standing
from laplan.documents.parts.wording import when
from laplan.documents.renderer import render_pdf
from laplan.documents.seal import seal
from laplan.documents.snapshot import TITLE, Snapshot
from laplan.plans.falls import falls_said
from laplan.plans.models import State
from laplan.plans.network.route_wording import routes_in_words


def sealed_pdf(snapshot: Snapshot) -> bytes:
    pdf = render_pdf(html_of(snapshot), attachments={f"{snapshot.stem}.json": snapshot.as_json()})
    return seal(pdf, reason=snapshot.reference)


@falls_said(as_stored=False)
def html_of(snapshot: Snapshot) -> str:
    """In Danish and in Danish time, whoever asks."""
    content, marks = snapshot.content, snapshot.marks()
    with translation.override("da"), timezone.override(None), routes_in_words(snapshot.railway):
        state, digest = State(snapshot.progress["state"]).label, snapshot.progress["digest"]
        edition = f"PDF nr. {snapshot.edition}" if snapshot.edition else "Udkast"
        context = {
            "snapshot": snapshot,
            "heading": f"{TITLE} {content['number']}",
            "edition": edition,
            "reference": f"{edition} · {when(snapshot.at)}",
            "marks": list(marks),
            "cautions": marks.items(),
            "footer": f"{state} · version {content['version']} · kontrolsum {digest[:16]}",
            "stretches": form.stretches(snapshot),
            "at": when(snapshot.at),
            "standing": list(standing.lines(snapshot)),
            "remarks": list(remarks.remarks(snapshot)),
            "types": form.TYPES,
            "receipts": form.receipts(snapshot),
            "groups": form.group_rows(snapshot),
            "acceptance": form.acceptance(snapshot),
            "figures": figures.figures(snapshot),
            "calculations": list(calculation.calculations(snapshot)),
            "routes": readings.routes(snapshot),
            "runs": runs.runs(snapshot),
            "copies": readings.copies(snapshot),
            "signatures": history.signatures(snapshot),
            "told": history.remarks_told(snapshot),
            "events": history.events(snapshot),
        }
        return render_to_string("documents/plan.html", context)
