"""A day's list as a sealed PDF and as a workbook."""

import logging
from io import BytesIO

from django.template.loader import render_to_string
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from laplan.documents.parts.wording import when
from laplan.documents.renderer import render_pdf
from laplan.documents.seal import seal
from laplan.documents.services import Pdf, Unavailable
from laplan.operations.la_list.rows import Row
from laplan.operations.la_list.selectors import COLUMNS, DayList
from stations.safe_cells import workbook_cell

logger = logging.getLogger(__name__)

WIDTHS = (8, 40, 24, 24, 8, 8, 50, 26, 30, 10)


def file_stem(listed: DayList) -> str:
    return f"la-{listed.day}"


def list_pdf(listed: DayList) -> Pdf:
    with translation.override("da"):
        context = {
            "list": listed,
            "columns": COLUMNS,
            "heading": listed.title,
            "reference": f"Udskrevet {when(timezone.now())}",
            "marks": _marks(listed),
            "footer": _standing(listed),
        }
        html = render_to_string("lalist/paper.html", context)
    try:
        return Pdf(seal(render_pdf(html), reason=listed.title), f"{file_stem(listed)}.pdf")
    except Exception as error:
        logger.exception("The PDF of %s could not be made.", listed.title)
        message = _("The PDF could not be made just now. Print the page, or take the workbook.")
        raise Unavailable("pdf_unavailable", message) from error


def list_workbook(listed: DayList) -> bytes:
    """The corrections follow the list on the same sheet, so that nobody misses them."""
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font

    book = Workbook()
    sheet = book.create_sheet(f"La {listed.day}")
    book.remove(book.worksheets[0])

    def add(*values: object, bold: bool = False, wrap: bool = True) -> None:
        cells = [workbook_cell(sheet, value) for value in values]
        for cell in cells:
            cell.font = Font(bold=bold)
            cell.alignment = Alignment(horizontal="left", vertical="top", wrap_text=wrap)
        sheet.append(cells)

    add(" · ".join([listed.title, *_marks(listed), _standing(listed)]), bold=True, wrap=False)
    add(*COLUMNS, "Strækning", "Køreretning", "Rettet ved", bold=True)
    for row in listed.rows:
        add(*_cells(row))
    if listed.corrections:
        add("Rettelse til La", bold=True, wrap=False)
    for row in listed.corrections:
        add(*_cells(row))
    for column, width in zip("ABCDEFGHIJ", WIDTHS, strict=True):
        sheet.column_dimensions[column].width = width
    sheet.freeze_panes = "A3"
    content = BytesIO()
    book.save(content)
    return content.getvalue()


def _cells(row: Row) -> tuple[object, ...]:
    seven = (row.number, " / ".join(row.stations), row.place, row.speed, row.begins, row.ends, row.remark)
    return (*seven, f"{row.line} {row.line_name}", row.direction, row.corrected_by or None)


def _marks(listed: DayList) -> list[str]:
    return [
        mark for mark, applies in (("ØVELSE", listed.training), ("FORELØBIG", not listed.issued)) if applies
    ]


def _standing(listed: DayList) -> str:
    if not listed.issued:
        return "Ikke udsendt. Løbenumrene kan ændre sig."
    issued = f"Udsendt {when(listed.issued.issued_at)} af {listed.issued.issued_by}."
    return f"{issued} Seneste rettelse: {listed.corrections[-1].number}." if listed.corrections else issued
