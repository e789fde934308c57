"""The archive and a past state as a workbook or CSV, in the reader's language and in local time."""

import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from laplan.operations.overview.board import La, words_of
from laplan.operations.overview.history import Past
from laplan.plans.models import Part, Plan, PlanType, State
from laplan.plans.network.route_wording import say_as_of
from laplan.training import is_training
from stations.export import WORKBOOK_TYPE
from stations.safe_cells import csv_bytes, workbook_cell

CONTENT_TYPES = {"xlsx": WORKBOOK_TYPE, "csv": "text/csv; charset=utf-8"}
LA_FIELDS = ("id", "type", "line", "track", "from_m", "to_m", "speed", "starts", "ends", "cause")

Row = Sequence[object]


@dataclass(frozen=True)
class Sheet:
    name: str
    heading: Row
    rows: Iterable[Row]


def _la_heading() -> list[str]:
    return [
        *("La", _("La type"), _("Line"), _("Track"), _("From km"), _("To km"), _("Speed, km/h")),
        *(_("Starts"), _("Ends"), _("Cause")),
    ]


def _la_cells(values: Sequence[object]) -> list[object]:
    return [
        Decimal(value).scaleb(-3) if name.endswith("_m") and isinstance(value, int) else value
        for name, value in zip(LA_FIELDS, values, strict=True)
    ]


def _use(*, training: bool) -> str:
    return _("TRAINING") if training else _("Operation")


def archive_sheets(plans: QuerySet[Plan]) -> list[Sheet]:
    """A row for each La on each plan."""
    heading = [
        *(_("Plan"), _("Data"), _("Type"), _("State"), _("Made"), _("Made by"), _("Replaced by")),
        *(_("On this plan"), *_la_heading(), _("In force from"), _("Lifted")),
    ]
    return [Sheet(_("Archive"), heading, _archive_rows(plans))]


def _archive_rows(plans: QuerySet[Plan]) -> Iterator[Row]:
    types, states, parts = ({v: str(name) for v, name in each.choices} for each in (PlanType, State, Part))
    uses = {approved: _use(training=is_training(approved=approved)) for approved in (True, False)}
    rows = plans.order_by("-pk", "parts__condition_id").values_list(
        *("number", "latest__revision__operational", "type", "state"),
        *("created_at", "created_by__name", "replaced_by__number", "parts__part"),
        *(f"parts__condition__{name}" for name in (*LA_FIELDS, "in_force_at", "lifted_at")),
    )
    for number, operational, type, state, made, by, successor, part, *la in rows:
        plan = (number, uses[bool(operational)], types[type], states[state], made, by, successor)
        yield [*plan, parts.get(part), *_la_cells(la[:-2]), *la[-2:]]


def past_sheets(past: Past, hidden: frozenset[str] = frozenset()) -> list[Sheet]:
    """Before the first event there are no tables, since an empty one would say that all was normal."""
    heading, first = [_("As it stood"), _("Data")], [past.at, _use(training=past.training)]
    if not past.is_recorded:
        return [Sheet("La", [_("As it stood"), _("Remark")], [[past.at, past.no_records]])]
    la_heading = [*_la_heading(), _("Status"), _("Overdue"), _("Plan"), _("Protected"), _("What is missing")]
    la = [[*first, *_past_la_cells(each, hidden)] for each in past.la]
    group_heading = [_("Relay group"), _("Position"), _("Since"), _("Reported by"), _("Set by plan")]
    groups = [
        [
            *(*first, each.relay_group, each.position.value, each.since, each.reported_by),
            *(str(each.plan or ""), each.lower.value if each.lower else ""),
        ]
        for each in past.groups
    ]
    alerts = [[*first, each.raised_at, say_as_of(each.text, each.raised_at)] for each in past.alerts]
    return [
        Sheet("La", [*heading, *la_heading], la),
        Sheet(_("Relay groups"), [*heading, *group_heading, _("In doubt: may stand in")], groups),
        Sheet(_("Alerts"), [*heading, _("Since"), _("Alert")], alerts),
    ]


def _past_la_cells(la: La, hidden: frozenset[str]) -> Row:
    missing = la.assessment.missing if la.assessment else ()
    return [
        *_la_cells([getattr(la.condition, name) for name in LA_FIELDS]),
        *(str(la.status.label), _("Yes") if la.overdue else "", la.condition.holder.number),
        _("Yes") if la.protected else _("No"),
        " ".join(words_of(each, hidden) for each in missing),
    ]


def as_file(sheets: Sequence[Sheet], form: str) -> bytes:
    return _workbook(sheets) if form == "xlsx" else _csv(sheets)


def _workbook(sheets: Sequence[Sheet]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter

    book, file = Workbook(write_only=True), io.BytesIO()
    for sheet in sheets:
        page = book.create_sheet(sheet.name)
        page.freeze_panes = "A2"
        for column in range(1, len(sheet.heading) + 1):
            page.column_dimensions[get_column_letter(column)].width = 19
        page.append(sheet.heading)
        for row in sheet.rows:
            page.append([workbook_cell(page, v) if isinstance(v, str) else _local(v) for v in row])
    book.save(file)
    return file.getvalue()


def _local(value: object) -> object:
    """Excel knows no time zones, and takes a time with an offset for text."""
    return timezone.make_naive(value).replace(microsecond=0) if isinstance(value, datetime) else value


def _csv(sheets: Sequence[Sheet]) -> bytes:
    """The tables follow each other, with an empty line between. Danish has `;` and the decimal comma."""
    danish = get_language() == "da"

    def cell(value: object) -> object:
        if isinstance(value, datetime):
            return str(_local(value))
        return _DanishNumber(value) if danish and isinstance(value, Decimal) else value

    def lines() -> Iterator[Row]:
        for number, sheet in enumerate(sheets):
            yield from [[], sheet.heading] if number else [sheet.heading]
            yield from ([cell(value) for value in row] for row in sheet.rows)

    return csv_bytes(lines(), separator=";" if danish else ",")


class _DanishNumber(Decimal):
    """Not text, so that a negative km is not taken for a formula."""

    def __str__(self) -> str:
        return super().__str__().replace(".", ",")
