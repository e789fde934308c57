"""Each table as rows of cells, and the form that edits one row."""

import json
import re
from contextlib import suppress
from functools import partial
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
from laplan.pages.register.matrix import matrices
from laplan.pages.register.source import Source, row_or_404, with_source
from laplan.plans.network.route_names import route_name
from laplan.register.editing import RowChanged, RowsRefused, edit_row, row_at, row_numbers, rows_of
from laplan.register.roles import DRAFTERS
from stations.columns import Column, Table
from stations.fall_sign import as_read, as_stored
from stations.records import DERIVED
from stations.tables import TABLES
from stations.trials import is_small
from stations.words import WORDS, cell_in_words, word_for

PAGES = {
    "line": "register:line",
    "station": "register:station",
    "relay_house": "register:house",
    "relay_group": "register:group",
}
"""The columns whose ids have a page of their own."""

FALL = "fall"
SHAPING_ROUTES = ("intervals", "ends", "signals", "connections", "non_routes")


def shown(column: Column, text: str) -> str:
    """With the reader's decimal sign, which the import reads back. A fall has the norm's sign."""
    text = as_read(text) if column.name == FALL else text
    return text.replace(".", formats.get_format("DECIMAL_SEPARATOR")) if column.is_number else text


def worded(column: Column, text: str) -> str:
    return cell_in_words(column, shown(column, text))


def _numbers(source: Source, table: Table, query: str) -> list[int]:
    """Of the rows that are not deleted, and fit the search."""
    stored = source.railway.dataset, table.name, source.held
    if query:
        forms_of = {query, query.replace(",", ".")}
        if FALL in table.by_name:
            forms_of = {" ".join(as_stored(w) if w[0] in "+-−" else w for w in q.split()) for q in forms_of}
        forms_of |= {code for code in WORDS if word_for(code) == query.lower()}
        rows = enumerate(rows_of(*stored), 1)
        return [number for number, cells in rows if any(matches(each, *cells) for each in forms_of)]
    deleted = {int(number) for number, cells in source.held.get(table.name, {}).items() if not cells}
    return [number for number in row_numbers(*stored) if number not in deleted]


def _listed(request: Request, name: str) -> list[int]:
    """Row numbers in the address, such as `?rows=7,8`."""
    typed = request.GET.get(name, "")
    if not re.fullmatch(r"([0-9]{1,9}(,[0-9]{1,9})*)?", typed):
        raise Http404
    return list(dict.fromkeys(int(each) for each in typed.split(",") if each))


@require_safe
@with_source
def table(request: Request, source: Source, name: str) -> HttpResponse:
    table, query = row_or_404(TABLES, name), request.GET.get("q", "").strip()
    dataset, held = source.railway.dataset, source.held.get(name, {})
    numbers, chosen, marked = (
        _numbers(source, table, query),
        _listed(request, "rows"),
        _listed(request, "mark"),
    )
    if chosen:
        present = set(numbers)
        numbers = [number for number in chosen if number in present]
    page = paginate(request, numbers)
    if marked and marked[0] in numbers and "page" not in request.GET:
        page = page.paginator.page(numbers.index(marked[0]) // page.paginator.per_page + 1)
    as_matrix = name == "braking" and not (query or chosen or held or "page" in request.GET)
    rows = [(number, row_at(dataset, name, source.held, number) or []) for number in page]
    # The first route to be named costs a large network a second, so the page does not wait for that.
    names_later = name in DERIVED and not is_small(dataset) and not request.htmx
    context = {
        "source": source,
        "tab": "tables",
        "table": table,
        "tables": [(each, len(getattr(dataset, each.name))) for each in TABLES.values()],
        "editable": source.may_edit and name != "made_up",
        "names_later": names_later,
        "query": query,
        "chosen": chosen,
        "marked": marked,
        "matrices": matrices(dataset.braking, marked) if as_matrix else [],
        "page": page,
        "rows": [
            (
                number,
                str(number) in held,
                _cells(table, cells, linked=str(number) not in held),
                "" if names_later else _route(source, table, cells),
            )
            for number, cells in rows
        ],
    }
    return render(request, "register/table.html", context)


def _route(source: Source, table: Table, cells: list[str]) -> str:
    return route_name(source.railway, cells[0]) if cells and table.name in DERIVED else ""


def _cells(table: Table, cells: list[str], *, linked: bool) -> list[tuple[Column, str, str]]:
    return [
        (column, worded(column, text), PAGES.get(column.name, "") if linked and text else "")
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
                help_text=_("Downhill is negative.") if column.name == FALL else column.note,
                required=not column.optional and not deleting,
                widget=_widget(column),
            )

    def clean_fall(self) -> str:
        return as_stored(self.cleaned_data[FALL])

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
        return forms.Select(choices=[("", "–"), *((code, _choice(code)) for code in column.choices)])
    return forms.TextInput({"autocomplete": "off"})


def _choice(code: str) -> str:
    """With the code, by which the notes and the files name it."""
    return code if word_for(code) == code else f"{word_for(code)} ({code})"


@role_required(*DRAFTERS)
@with_source
@makes_something
def row(request: Request, source: Source, name: str, number: int | None = None) -> HttpResponse:
    table = row_or_404(TABLES, name)
    stored = [] if number is None else row_at(source.railway.dataset, name, source.held, number)
    if stored is None and request.method != "POST":
        raise Http404
    cells = stored or []
    form = RowForm(posted(request), table=table, cells=cells)
    if number is None:
        form.initial.update({each: request.GET[each] for each in table.by_name if each in request.GET})
    context = {"source": source, "table": table, "number": number, "form": form}
    context["shapes_routes"] = name in SHAPING_ROUTES and source.has_layout
    context["deleting"] = "delete" in request.POST
    if form.is_valid():
        with errors_on(form):
            try:
                return _save(request, source, table, number, form)
            except RowsRefused as refusal:
                context["problems"] = _elsewhere(form, table, refusal)
                context["routes_at_odds"] = _only_routes(refusal)
                raise
            except RowChanged as refusal:
                form.data = request.POST.dict() | {"seen": json.dumps(refusal.cells)}
                context["number"] = number if refusal.cells else None
                raise
    context["route"] = _route(source, table, cells)
    return render_form(request, "register/row.html", context)


def _save(request: Request, source: Source, table: Table, number: int | None, form: RowForm) -> HttpResponse:
    typed, deleting = dict(form.cleaned_data), request.POST.get("delete")
    seen, derive = typed.pop("seen"), "derive" in request.POST or deleting == "derive"
    edit = partial(
        edit_row,
        actor=request.user,
        source=source.draft or source.revision,
        table=table.name,
        row=None if seen == [] else number,
        seen=request.POST.get("seen", ""),
        seen_cells=seen,
        cells=typed if deleting is None else None,
    )
    try:
        draft = edit(hold="hold" in request.POST or deleting == "hold")
    except RowsRefused as refusal:
        if not (derive and _only_routes(refusal)):
            raise
        draft = edit(hold=True)
    if derive or draft.unfinished:
        return redirect("register:derive" if derive else "register:unfinished", draft.pk)
    messages.success(request, _("The change is saved in the draft. It applies once that is published."))
    if not is_small(source.railway.dataset):
        words = _("It was checked with the rows near it. The draft's page checks the whole network.")
        messages.info(request, words)
    return redirect(f"{reverse('register:table', args=[table.name])}?draft={draft.pk}")


def _only_routes(refusal: RowsRefused) -> bool:
    """Deriving the routes anew would mend all that is wrong."""
    return all(each.table in DERIVED or each.code == "non_route_is_route" for each in refusal.problems)


def _elsewhere(form: RowForm, table: Table, refusal: RowsRefused) -> list[Any]:
    """Put the row's own problems on its fields, and give the rest."""
    rest = []
    for problem in refusal.problems:
        if (problem.table, problem.row) == (table.name, refusal.row) and problem.column in table.by_name:
            form.add_error(problem.column, f"{problem.message} {problem.mend}")
        else:
            rest.append(problem)
    return rest
