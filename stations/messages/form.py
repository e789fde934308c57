"""Errors in a file or a cell."""

from django.utils.translation import gettext_lazy as _

FILES = {
    "not_found": (_("There is no such file or folder."), _("Check the path.")),
    "cannot_open": (_("It cannot be opened: %(reason)s."), _("Check that you may read it.")),
    "wrong_type": (
        _("This file type cannot be read."),
        _("Give an .xlsx or .ods workbook, or a zip or folder of CSV files."),
    ),
    "locked_or_old": (
        _("The workbook is protected by a password, or is in the old .xls format."),
        _("Save it as .xlsx without a password."),
    ),
    "locked_ods": (_("The workbook is protected by a password."), _("Save it without one.")),
    "locked_zip": (_("The zip is protected by a password."), _("Pack it again without one.")),
    "damaged": (_("The file is damaged or incomplete."), _("Save or pack it again.")),
    "file_too_large": (
        _("A file is larger than the limit of %(limit)s MB."),
        _("Remove pictures and sheets that are not part of the network."),
    ),
    "unpacked_too_large": (
        _("Unpacked, it is larger than the limit of %(limit)s MB."),
        _("Remove what is not part of the network."),
    ),
    "too_many_files": (
        _("It holds more than the limit of %(limit)s files."),
        _("Remove what is not part of the network."),
    ),
    "too_many_rows": (
        _("It holds more than the limit of %(rows)s rows or %(cells)s cells."),
        _("Remove what is not part of the network, formatted empty rows too."),
    ),
    "too_much_besides_cells": (
        _("The workbook holds too much formatting, or too much else besides its cells."),
        _("Paste the tables' values into a new workbook."),
    ),
    "too_many_columns": (
        _("The row has more than the limit of %(limit)s columns."),
        _("Remove what is not part of the network."),
    ),
    "line_too_long": (
        _("The line is longer than the limit of %(limit)s characters."),
        _("Save the table as CSV UTF-8."),
    ),
    "not_text": (_("The file is not CSV text, whatever its name says."), _("Save the table as CSV UTF-8.")),
    "unknown_encoding": (
        _("The encoding is mixed, or is not UTF-8, UTF-16 or Windows-1252."),
        _("Save the table as CSV UTF-8."),
    ),
    "broken_quotes": (
        _("A quotation mark is not closed, or stands in the middle of a quoted cell."),
        _("Remove it, or save the table from Excel again."),
    ),
    "empty_file": (_("The file is empty, without even a header."), _("Save it again, or remove it.")),
    "no_tables": (
        _("No file or sheet is named after a table."),
        _("Name them %(names)s, or start from the template."),
    ),
    "missing_table": (_("The table is missing."), _("Add a file or sheet named %(name)s.")),
    "empty_table": (_("The table has no rows."), _("Give it at least one.")),
    "table_twice": (_("The table is also given as %(other)s."), _("Keep one of them.")),
    "misnamed_table": (
        _("This has the table's columns, but not its name or place."),
        _("Name it %(name)s and put it beside the others, or remove it."),
    ),
    "no_header": (_("No header was found."), _("Put a row above the data with the names %(names)s.")),
    "missing_column": (
        _("The column is missing."),
        _("Add a column headed %(name)s, even if its cells are empty."),
    ),
    "column_twice": (_("The column is also given as %(other)s."), _("Keep one of them.")),
    "fall_for_gradient": (
        _("A fall has the opposite sign of a gradient, and depends on the direction."),
        _("Head the column permille, and make it positive where the track rises towards higher km."),
    ),
    "row_above_header": (_("This row of data stands above the header."), _("Move the header to the top.")),
    "too_many_cells": (
        _("The row has more cells than the header. A decimal comma may have split a number."),
        _("Put such cells in quotation marks, or separate with semicolons."),
    ),
    "more": (
        _("There are %(count)s more of one kind in this column."),
        _("Mend those listed, and the rest will show."),
    ),
}

CELLS = {
    "empty": (_("The cell is empty."), _("Fill it in, or delete the row.")),
    "formula_without_value": (
        _("The formula has no stored value."),
        _("Open the workbook in Excel and save it, or type the value."),
    ),
    "error_value": (_("The cell holds an error from Excel."), _("Mend the formula, or type the value.")),
    "struck_through": (
        _("The cell is struck through, so it is unclear whether it counts."),
        _("Delete it, or remove the line through it."),
    ),
    "percentage": (_("The cell is a percentage."), _("Write a plain number. Gradients are in ‰.")),
    "became_date": (
        _("Excel seems to have turned this into a date or time."),
        _("Format the column as text and type it again. In CSV, an apostrophe in front keeps it as it is."),
    ),
    "became_exponent": (
        _("Excel seems to have turned this into a number with an exponent."),
        _("Format the column as text and type it again."),
    ),
    "id_became_number": (
        _("Excel has taken this id for a number, so it may have changed: 1.10 becomes 1.1."),
        _("Format the column as text and type it again."),
    ),
    "too_long": (_("It is longer than %(limit)s characters."), _("Shorten it.")),
    "control_character": (_("It holds a line break or another control character."), _("Type it again.")),
    "garbled": (
        _("Its letters were garbled by a wrong encoding."),
        _("Type it again, and save as CSV UTF-8 or .xlsx."),
    ),
    "not_a_number": (_("This is not a number."), _("Write digits, with at most one decimal comma or point.")),
    "rounded_exponent": (
        _("A number saved with an exponent may have been rounded."),
        _("Format the column as a plain number, and save it again."),
    ),
    "not_whole": (_("This is not a whole number."), _("Write it without decimals.")),
    "too_many_decimals": (_("It has more than %(limit)s decimals."), _("Round it.")),
    "thousands_or_decimals": (
        _("The mark could set off either thousands or decimals."),
        _("Write whole metres without it, such as 1207."),
    ),
    "not_a_km": (_("This is not a km."), _("Write it as 12.350, 12,350 or 12+350.")),
    "could_be_metres": (
        _("This could be metres rather than km. Danish Excel turns 12.350 into 12350."),
        _("Write km with three decimals, as 12,350 or 12+350."),
    ),
    "not_a_choice": (_("This value is not allowed here."), _("Use one of: %(choices)s.")),
    "out_of_range": (_("The number is out of range."), _("Give one from %(low)s to %(high)s.")),
    "not_points": (_("This is not a list of points and their sides."), _("Write it as 01=left 02=right.")),
    "points_twice": (_("The route names the same points twice: %(points)s."), _("Keep one of them.")),
    "points_id": (
        _("An id of points cannot hold a space, comma, semicolon or equals sign."),
        _("Write it as routes name it, such as 01 or 01a."),
    ),
    "not_a_ratio": (
        _("This is not a crossing ratio."),
        _("Format the column as text and write it as 1:9 or 1:7,5."),
    ),
    "not_tidy": (_("This is not the form in which the register holds it."), _("Write %(expected)s.")),
}
