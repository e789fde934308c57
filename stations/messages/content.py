"""Errors in what the rows say, and warnings."""

from django.utils.translation import gettext_lazy as _

from stations.messages.structure import AGAINST_THE_LAYOUT, LAYOUT, SLIPS

ERRORS = {
    **LAYOUT,
    **AGAINST_THE_LAYOUT,
    **SLIPS,
    "duplicate": (
        _("Row %(other)s has the same. Letter case makes no difference."),
        _("Delete or rename one of them."),
    ),
    "unknown_id": (_("The table %(target)s has no such id."), _("Correct it, or add it there.")),
    "leading_zero": (
        _("Elsewhere it is %(other)s. Excel may have removed a leading zero."),
        _("Format the columns as text, and write the id the same way everywhere."),
    ),
    "no_length": (_("It begins and ends at the same km."), _("Correct from_km or to_km.")),
    "two_names": (
        _("Another row calls this station %(other)s."),
        _("Use one name, or give each station its own id."),
    ),
    "one_limit": (_("The station has only one of its two limits."), _("Give both or neither.")),
    "outside_range": (_("It does not lie between from_km and to_km."), _("Correct one of the three.")),
    "same_place": (
        _("Relay group %(group)s in row %(other)s has the same place in this relay house."),
        _("Correct the field or shelf of one of them."),
    ),
    "group_disagrees": (
        _("Row %(other)s gives this relay group %(value_there)s here."),
        _("Correct one of them, or leave the group's cells empty after its first row."),
    ),
    "not_field_and_shelf": (_("This is not a field and a shelf."), _("Write them like 3.2.")),
    "points_at_two_stations": (
        _(
            "Row %(other)s has points of this name at another station. Routes and locks name points by name "
            "alone."
        ),
        _("Put the station in front of each, such as %(example)s, here and wherever they are named."),
    ),
    "some_codings": (_("The group has only some of its codings."), _("Give all four or none.")),
    "falling_codings": (
        _("The coding is lower than %(other)s."),
        _("Correct them: a higher relay never sends less."),
    ),
    "hkt_without_group": (_("An HKT interval needs a relay group."), _("Name the group that feeds it.")),
    "group_without_hkt": (
        _("Only an HKT interval has a relay group."),
        _("Empty the cell, or correct the system."),
    ),
    "gradients_disagree": (
        _("It overlaps row %(other)s from km %(km)s, with another gradient."),
        _("Correct the km or the gradient of one of them."),
    ),
    "route_without_steps": (
        _("The route has no steps."),
        _("List them in route_intervals, or delete the route."),
    ),
    "outside_interval": (
        _("Interval %(interval)s reaches only from km %(low)s to %(high)s."),
        _("Correct the km or the interval."),
    ),
    "speed_without_hkt": (
        _("Interval %(interval)s has no HKT, so it sends no speed."),
        _("Empty the cell, or correct the system."),
    ),
    "hkt_without_speed": (
        _("Interval %(interval)s has HKT, so the step needs a speed."),
        _("Give the highest normal information here."),
    ),
    "speed_not_coded": (
        _("Relay group %(group)s can send only %(codings)s."),
        _("Correct the speed or the codings."),
    ),
    "gap": (
        _(
            "Route %(route)s has a gap or overlap here: the step before (%(before)s, row %(other)s) "
            "ends at km %(km)s."
        ),
        _(
            "Correct the km or add the missing step. If the km really jump, write yes under km_jump in "
            "this row."
        ),
    ),
    "does_not_slow": (
        _("to_speed is not lower than from_speed."),
        _("Correct the speeds, or delete the row."),
    ),
    "braking_incomplete": (
        _("The distance from %(speed)s to %(target)s km/h on a fall of %(read)s ‰ is missing."),
        _("Add the row: the table must be a full grid. A file gives this fall as %(fall)s."),
    ),
    "braking_too_slow": (
        _("The table stops below the network's highest speed, %(speed)s km/h."),
        _("Add the rows for that speed."),
    ),
    "braking_shrinks": (
        _("The distance shrinks: row %(other)s needs %(metres)s m for easier braking."),
        _("Check both against BN1-170. Downhill is negative on screen, and positive in a file."),
    ),
}

WARNINGS = {
    "file_ignored": (
        _("This file or sheet is not one of the tables, and was not read."),
        _("If it should be, name it after its table."),
    ),
    "only_the_example": (
        _("No table is filled in, so the template's made-up example was read."),
        _("Fill in the tables. The example is then passed over."),
    ),
    "column_ignored": (
        _("This column is not one of the table's, and was not read."),
        _("If it should be, correct its heading."),
    ),
    "cell_ignored": (
        _("This cell has no heading, and was not read."),
        _("If it should be, move it to its column."),
    ),
    "hidden_rows": (
        _("Hidden rows were read like the others: %(count)s from here on."),
        _("Delete those that should not count."),
    ),
    "gradient_reversed": (
        _("The km are given from high to low. The sign was kept: positive rises towards higher km."),
        _("If you meant it from from_km towards to_km, change the sign."),
    ),
    "gradients_tiny": (
        _("Even the steepest gradient is almost level."),
        _("Check that they are in ‰, such as 27.5 and not 0.0275."),
    ),
    "route_turns": (_("The route changes direction here."), _("Check the km and the order of the steps.")),
    "step_skipped": (_("The step before it has number %(other)s."), _("Check that no step is missing.")),
    "braking_disagrees": (
        _("BN1-172 table 11.2-1 gives %(expected)s m for this braking."),
        _("Check the table against BN1-170."),
    ),
    "short_section": (
        _(
            "The track section is %(length)s m long, and its speed calls for at least %(least)s m "
            "(SODB §4.2)."
        ),
        _("Check the km and the speed."),
    ),
    "section_number_short": (
        _("The line's other section numbers have four digits (SODB §4.5.1)."),
        _("Check whether Excel has removed a leading zero."),
    ),
    "section_number_line": (
        _("The line's other section numbers begin with %(digit)s (SODB §4.5.1)."),
        _("Check the number and the line."),
    ),
    "section_number_track": (
        _("By its second digit, odd or even, the section is not on track %(track)s (SODB §4.5.1)."),
        _("Check the number and the track."),
    ),
    "section_number_km": (
        _("By its number, the section ends near km %(km)s (SODB §4.5.1)."),
        _("Check the number and the km."),
    ),
    "unused_interval": (
        _("No route uses this interval, so no plan will switch it."),
        _("Add it to its routes, or delete it."),
    ),
    "unused_group": (_("This relay group feeds no interval."), _("Name it in its intervals, or delete it.")),
    "open_end": (
        _(
            "No route joins on at this signal, and ends does not list it. "
            "A plan that must look past it is refused, and no other plan follows this route from here."
        ),
        _("Add the adjoining routes, or list the signal in ends if routes really end here."),
    ),
    "unused_end": (_("No route begins or ends at this signal."), _("Correct it, or delete the row.")),
    "unknown_track": (
        _("Line %(line)s has no interval on this track, so its rows have no effect."),
        _("Check the line and the track."),
    ),
}
