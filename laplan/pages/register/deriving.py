"""A draft's unfinished changes, and deriving its routes anew."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from laplan.pages.common import Request, errors_on, posted, render_form, role_required
from laplan.pages.register import changes
from laplan.pages.register.source import Source
from laplan.plans.network.railway import Railway
from laplan.register import deriving, problems
from laplan.register.drafts import OPEN_DRAFTS, edits_of
from laplan.register.roles import DRAFTERS
from stations.tables import TABLES

ROWS_SHOWN = 200


class DeriveForm(forms.Form):
    replace_routes = forms.BooleanField(
        label=_("The derived routes are to replace these, also any that were typed."), required=False
    )


def _source(pk: int) -> Source:
    draft = get_object_or_404(OPEN_DRAFTS, pk=pk)
    return Source(draft.revision, draft, is_current=False, may_edit=True)


@require_safe
@role_required(*DRAFTERS)
def unfinished(request: Request, pk: int) -> HttpResponse:
    """Without the review, which takes seconds for a large network."""
    draft = OPEN_DRAFTS.filter(pk=pk).first()
    if not (draft and draft.unfinished):
        return redirect("register:draft", pk)
    context = {"source": _source(pk), "draft": draft, "errors": problems.restored(draft.errors)}
    return render(request, "register/unfinished.html", context)


@role_required(*DRAFTERS)
def derive(request: Request, pk: int) -> HttpResponse:
    source, form = _source(pk), DeriveForm(posted(request))
    assert source.draft
    if form.is_valid():
        with errors_on(form):
            deriving.derive_routes(
                actor=request.user, draft=source.draft, seen_event=request.seen_event, **form.cleaned_data
            )
            messages.success(request, _("The routes are derived anew, and saved in the draft."))
            return redirect("register:draft", pk)
        form.data = {}  # A tick is given for what the page shows, and that may have changed.
    context: dict[str, Any] = {"source": source, "draft": source.draft, "form": form}
    if source.has_layout:
        context |= _preview(source, deriving.new_routes(source.draft))
    return render_form(request, "register/derive.html", context, edits_of(source.draft))


def _preview(source: Source, new: deriving.NewRoutes) -> dict[str, Any]:
    old, railway, steps = source.railway, Railway(new.dataset), TABLES["route_intervals"]
    return {
        "new": new,
        "steps": steps,
        "tables": changes.tables_of(new.difference.values(), old, railway, ROWS_SHOWN),
        "kept": [changes.cells_of(steps, row, row, old, railway) for row in new.speeds_kept[:ROWS_SHOWN]],
        "lost": [changes.cells_of(steps, row, None, old, railway) for row in new.speeds_lost[:ROWS_SHOWN]],
    }
