"""Each table as rows of cells, and the form that edits one row."""

import json
from contextlib import suppress
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import formats
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from laplan.pages.common import Request, errors_on, paginate, posted, render_form, role_required
from laplan.pages.once import makes_something
from laplan.pages.register.browsing import matches
from laplan.pages.register.source import Source, row_or_404, with_source
from laplan.register.editing import RowChanged, RowsRefused, edit_row, rows_of
from laplan.register.roles import DRAFTERS
from stations.columns import Column, Table
from stations.tables import TABLES

PAGES = {
    "line": "register:line",
    "station": "register:station",
    "relay_house": "register:house",
    "relay_group": "register:group",
}
"""The columns whose ids have a page of their own."""


def shown(column: Column, text: str) -> str:
    """With the reader's decimal sign, which the import reads back."""
    return text.replace(".", formats.get_format("DECIMAL_SEPARATOR")) if column.is_number else text


def _rows(source: Source, table: Table) -> list[list[str]]:
    return rows_of(source.railway.dataset, table.name, source.draft.unfinished if source.draft else {})


@require_safe
@with_source
def table(request: Request, source: Source, name: str) -> HttpResponse:
    table, query = row_or_404(TABLES, name), request.GET.get("q", "").strip()
    held = source.draft.unfinished.get(name, {}) if source.draft else {}
    rows = [(number, cells) for number, cells in enumerate(_rows(source, table), 1) if cells]
    if query:
        rows = [row for row in rows if matches(query, *row[1]) or matches(query.replace(",", "."), *row[1])]
    page = paginate(request, rows)
    context = {
        "source": source,
        "tab": "tables",
        "table": table,
        "tables": [(each, len(getattr(source.railway.dataset, each.name))) for each in TABLES.values()],
        "query": query,
        "page": page,
        "rows": [
            (number, str(number) in held, _cells(table, cells, linked=str(number) not in held))
            for number, cells in page
        ],
    }
    return render(request, "register/table.html", context)


def _cells(table: Table, cells: list[str], *, linked: bool) -> list[tuple[Column, str, str]]:
    return [
        (column, shown(column, text), PAGES.get(column.name, "") if linked and text else "")
        for column, text in zip(table.columns, cells, strict=True)
    ]


class RowForm(forms.Form):
    """Every cell is text here. The import's own parsing and checks judge it."""

    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: Any, *, table: Table, cells: list[str]) -> None:
        initial = {
            column.name: shown(column, text) for column, text in zip(table.columns, cells, strict=False)
        }
        super().__init__(data, initial=initial | {"seen": json.dumps(cells)}, use_required_attribute=False)
        deleting = bool(data and "delete" in data)
        for column in table.columns:
            self.fields[column.name] = forms.CharField(
                label=column.label,
                help_text=column.note,
                required=not column.optional and not deleting,
                widget=_widget(column),
            )

    def clean_seen(self) -> list[str] | None:
        """The row's cells as they were shown."""
        with suppress(ValueError, RecursionError):
            cells = json.loads(self.cleaned_data["seen"])
            if isinstance(cells, list) and all(isinstance(cell, str) for cell in cells):
                return cells
        return None


def _widget(column: Column) -> forms.Widget:
    if column.kind == "flag":
        return forms.Select(choices=[("", _("No")), ("yes", _("Yes"))])
    if column.choices:
        return forms.Select(choices=[("", "–"), *((code, code) for code in column.choices)])
    return forms.TextInput({"autocomplete": "off"})


@role_required(*DRAFTERS)
@with_source
@makes_something
def row(request: Request, source: Source, name: str, number: int | None = None) -> HttpResponse:
    table, cells = row_or_404(TABLES, name), []
    if number is not None:
        rows = _rows(source, table)
        if not 0 < number <= len(rows) and request.method != "POST":
            raise Http404
        cells = rows[number - 1] if 0 < number <= len(rows) else []
    form = RowForm(posted(request), table=table, cells=cells)
    context = {"source": source, "table": table, "number": number, "form": form}
    context["deleting"] = deleting = "delete" in request.POST
    if form.is_valid():
        typed = dict(form.cleaned_data)
        seen = typed.pop("seen")
        with errors_on(form):
            try:
                draft = edit_row(
                    actor=request.user,
                    source=source.draft or source.revision,
                    table=name,
                    row=None if seen == [] else number,
                    seen=request.POST.get("seen", ""),
                    seen_cells=seen,
                    cells=None if deleting else typed,
                    hold="hold" in request.POST or request.POST.get("delete") == "hold",
                )
            except RowsRefused as refusal:
                context["problems"] = _elsewhere(form, table, refusal)
                raise
            except RowChanged as refusal:
                form.data = request.POST.dict() | {"seen": json.dumps(refusal.cells)}
                context["number"] = number if refusal.cells else None
                raise
            if draft.unfinished:
                return redirect("register:draft", draft.pk)
            messages.success(
                request, _("The change is saved in the draft. It applies once that is published.")
            )
            return redirect(f"{reverse('register:table', args=[name])}?draft={draft.pk}")
    return render_form(request, "register/row.html", context)


def _elsewhere(form: RowForm, table: Table, refusal: RowsRefused) -> list[Any]:
    """Put the row's own problems on its fields, and give the rest."""
    rest = []
    for problem in refusal.problems:
        if (problem.table, problem.row) == (table.name, refusal.row) and problem.column in table.by_name:
            form.add_error(problem.column, f"{problem.message} {problem.mend}")
        else:
            rest.append(problem)
    return rest
