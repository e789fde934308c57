"""The shift handover: one coordinator gives it, and another acknowledges it."""

from collections.abc import Sequence
from dataclasses import dataclass

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_http_methods

from laplan.accounts.models import Role
from laplan.assurance.tests import TO_TEST
from laplan.operations.handover import services
from laplan.operations.handover.changes import Change, marks_of
from laplan.operations.handover.rows import About, Row, Section, rows_at
from laplan.pages.common import Request, errors_on, paginate, posted, render_form, role_required
from laplan.plans.inputs import LONGEST_TEXT
from laplan.plans.notices import people_in
from laplan.plans.status import Status
from laplan.plans.texts import Text

PAGES = {About.LA: "plans:condition", About.PLAN: "plans:detail", About.LOCK: "locks:detail"}
PAGES |= {About.ALERT: "board:close", About.DEVIATION: "plans:cause"}


class NoteForm(forms.Form):
    note = forms.CharField(
        label=gettext_lazy("Note to the next coordinator"),
        required=False,
        widget=forms.Textarea({"rows": 4, "maxlength": LONGEST_TEXT}),
    )


@dataclass(frozen=True)
class Line:
    row: Row
    before: Row | None = None
    change: str = ""
    outdated: bool = False
    """It was handed over so, and has changed since."""

    @property
    def url(self) -> str:
        page = PAGES.get(About(self.row["about"]))
        return reverse(page, args=[self.row["id"]]) if page else ""

    @property
    def details(self) -> list[Text]:
        return [each for each in self.row["details"] if each["text"] != TO_TEST]

    @property
    def routes(self) -> list[Text]:
        """Their names would bury the rest, so they are folded."""
        return [each for each in self.row["details"] if each["text"] == TO_TEST]

    @property
    def red(self) -> bool:
        return self.change != "gone" and Status.UNPROTECTED in self.row["statuses"]

    @property
    def statuses_before(self) -> list[str]:
        return [str(Status(each).label) for each in self.before["statuses"]] if self.before else []

    @property
    def section(self) -> str:
        return str(Section(self.row["section"]).label)


@require_http_methods(["GET", "POST"])
@role_required(Role.COORDINATOR)
def give(request: Request) -> HttpResponse:
    form = NoteForm(posted(request))
    if form.is_valid():
        with errors_on(form):
            given = services.hand_over(
                actor=request.user, shown=request.POST.get("shown"), **form.cleaned_data
            )
            messages.success(request, _("The handover is stored. It waits for the next coordinator."))
            return redirect("board:take_over", given.pk)
    now = timezone.now()
    rows = rows_at(now)
    context = {
        "form": form,
        "now": now,
        "shown": marks_of(rows),
        "sections": _sections(rows),
        "handovers": services.waiting_handovers(),
        "page": paginate(request, services.handovers().defer("after"), 10),
        "alone": people_in(Role.COORDINATOR) == [request.user],
    }
    return render_form(request, "board/hand_over.html", context)


@require_http_methods(["GET", "POST"])
@role_required(Role.COORDINATOR)
def receive(request: Request, pk: int) -> HttpResponse:
    handover, form = get_object_or_404(services.handovers(), pk=pk), forms.Form(posted(request))
    if form.is_valid():
        with errors_on(form):
            services.take_over(actor=request.user, handover=handover, shown=request.POST.get("shown"))
            messages.success(request, _("You have acknowledged the handover."))
            return redirect("board:board")
    receipt = services.receipt_of(handover)
    rows = [] if receipt else services.rows_since(handover, timezone.now())
    changes = receipt.after["changes"] if receipt else services.changes_of(handover, rows)
    context = {
        "form": form,
        "handover": handover,
        "receipt": receipt,
        "own": handover.username == request.user.username,
        "shown": marks_of(rows),
        "changes": [_line_of(each) for each in changes],
        "sections": _sections(handover.after["rows"], changes),
    }
    return render_form(request, "board/take_over.html", context)


def _sections(rows: Sequence[Row], changes: Sequence[Change] = ()) -> list[tuple[Section, list[Line]]]:
    outdated = [each["before"] for each in changes]
    lines = [Line(row, outdated=row in outdated) for row in rows]
    return [(section, [line for line in lines if line.row["section"] == section]) for section in Section]


def _line_of(change: Change) -> Line:
    before, after = change["before"], change["after"]
    if after:
        return Line(after, before, "changed" if before else "new")
    assert before
    return Line(before, change="gone")
