"""Errors in railML and RailJSON, and what a conversion leaves out or assumes."""

from django.utils.translation import gettext_lazy as _

EXPORT_AGAIN = _("Correct the file, or export it again.")
CHECK_DRAWINGS = _("Check against the drawings.")

SOURCES = {
    "not_a_track_plan": (
        _("This is not railML 2, railML 3 or RailJSON."),
        _("Give one such file, not packed in a zip."),
    ),
    "needs_converting": (
        _("This is XML or JSON, and not Laplan's tables."),
        _("If it is railML or RailJSON, convert it with convert_network, or upload it by itself."),
    ),
    "needs_completing": (
        _("The file is converted, but it holds no relay groups, HKT speeds or braking table."),
        _("Add them to the converted workbook and upload that, or choose made-up ones for training."),
    ),
    "no_tracks": (_("The file has no tracks."), _("Export the infrastructure track by track.")),
    "has_dtd": (
        _("The XML has a DOCTYPE. Laplan reads neither DTDs nor entities."),
        _("Remove it, and write out any entities."),
    ),
    "not_well_formed": (_("The %(format)s is damaged: %(reason)s."), EXPORT_AGAIN),
    "json_encoding": (
        _("The encoding is mixed, or is not UTF-8, UTF-16 or Windows-1252."),
        _("Save the file as UTF-8."),
    ),
    "too_deep": (_("It is nested more than %(limit)s levels deep."), EXPORT_AGAIN),
    "too_many_elements": (
        _("It holds more than the limit of %(limit)s elements."),
        _("Remove what is not part of the network."),
    ),
    "lacks": (_("%(where)s has no %(what)s."), EXPORT_AGAIN),
    "wrong_kind": (_("%(where)s must have the form %(kind)s."), EXPORT_AGAIN),
    "bad_number": (
        _('In %(where)s, %(what)s is "%(given)s". It must be a number between -%(limit)s and %(limit)s.'),
        EXPORT_AGAIN,
    ),
    "bad_word": (_("In %(where)s, %(what)s must be one of: %(words)s."), EXPORT_AGAIN),
    "id_twice": (_('The id "%(name)s" is given twice.'), EXPORT_AGAIN),
    "unknown_reference": (_('%(where)s refers to "%(name)s", which the file does not have.'), EXPORT_AGAIN),
    "no_track_length": (_("%(where)s has no length, or a negative one."), EXPORT_AGAIN),
    "outside_track": (_("%(where)s lies at %(place)s m on a track of %(length)s m."), EXPORT_AGAIN),
    "joined_to_itself": (_("An end of track %(track)s is joined to that same end."), EXPORT_AGAIN),
    "too_many_branches": (
        _("More than %(limit)s ways lead on from one place on track %(track)s."),
        EXPORT_AGAIN,
    ),
    "odd_crossing": (_("%(where)s needs one incoming and one outgoing connection."), EXPORT_AGAIN),
}

LEFT_OUT = {
    "made_up": (
        _("Made up for training: %(names)s."),
        _("The network can never be approved for operation."),
    ),
    "routes_unfit": (
        _("Left out: routes that are not one way between two main signals or ends: %(names)s."),
        _("Every way on the track has a route all the same."),
    ),
    "routes_added": (
        _("Added: routes for ways that the file has no route for: %(names)s."),
        _("If the interlocking has no such route, move it to non_routes."),
    ),
    "routes_split": (_("Split at signals where other routes begin or end: %(names)s."), CHECK_DRAWINGS),
    "links_between_levels": (
        _("Left out: relations between a track and a whole station or line: %(names)s."),
        _("If trains can pass there, add a connection."),
    ),
    "one_way_links": (
        _("Taken as passable both ways, though the file says one way: %(names)s."),
        _("Give the intervals a direction, or list the ways in non_routes."),
    ),
    "slips_assumed": (
        _("Taken as double slips, since the file does not say which ways they allow: %(names)s."),
        CHECK_DRAWINGS,
    ),
    "sides_assumed": (
        _("The file does not settle which way is left at these points: %(names)s."),
        _("Check against the drawings before any plan counts on locking them."),
    ),
    "open_ends": (
        _("Ends with no buffer stop, listed as boundary: %(names)s."),
        _("If HKT goes on beyond one, add that track: plans look no further."),
    ),
    "empty_tracks": (
        _("Left out: tracks with no length, and what stands on them: %(names)s."),
        CHECK_DRAWINGS,
    ),
    "end_moved": (_("Moved to the end of their track: %(names)s."), CHECK_DRAWINGS),
    "end_in_mid_line": (_("Left out: ends with track joined on both sides: %(names)s."), CHECK_DRAWINGS),
    "km_counted": (
        _("The file gives no line km for track %(names)s or the tracks joined to it."),
        _("They are counted from 0 along the track, and are not the line's own."),
    ),
    "km_differ": (
        _("The km follow the track's length, and differ from some in the file by up to: %(names)s."),
        CHECK_DRAWINGS,
    ),
    "lengths_estimated": (_("Lengths taken from km or coordinates: %(names)s."), CHECK_DRAWINGS),
    "no_detectors": (
        _("%(names)s has no train detectors, so its intervals run from signal to signal."),
        CHECK_DRAWINGS,
    ),
    "station_added": (
        _("The file places no station, so one was added: %(names)s."),
        _("Correct its name and km."),
    ),
    "gradients_unclear": (
        _("Left out: gradients that vary, have no place, or are given against the track: %(names)s."),
        _("Add them to gradients."),
    ),
    "no_gradients": (
        _("Tracks with no gradient for all or part of their length: %(names)s."),
        _("Plans of type B and C need them."),
    ),
    "beyond_the_end": (
        _("Left out: signals and detectors that lie beyond the end of their track: %(names)s."),
        _("Check their places and the track's length."),
    ),
    "without_place": (_("Left out: things with no place on a track: %(names)s."), CHECK_DRAWINGS),
    "signals_without_direction": (_("Left out: signals with no direction: %(names)s."), CHECK_DRAWINGS),
    "signals_merged": (
        _("Left out: signals in the same place as another or as an end: %(names)s."),
        _("Routes run past a signal that is left out."),
    ),
    "signals_passed": (
        _("Left out: signals that the file's routes only run past: %(names)s."),
        _("Routes run past a signal that is left out."),
    ),
    "other_signals": (
        _("Left out: distant, shunting and other signals that are not main signals: %(names)s."),
        _("Routes run past a signal that is left out."),
    ),
    "not_read": (_("Left out: %(names)s."), _("These kinds are not read.")),
}
