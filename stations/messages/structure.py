"""Errors and warnings about the layout, and about slips in how the routes join."""

from django.utils.translation import gettext_lazy as _

LAYOUT = {
    "intervals_overlap": (
        _("It overlaps interval %(other)s, which reaches km %(km)s, for trains in the same direction."),
        _("Correct the km, or give each a direction. Where km occur twice, give each side its own track."),
    ),
    "intervals_gap": (
        _("Line %(line)s, track %(track)s has no interval from km %(low)s to %(high)s, before %(other)s."),
        _("Correct the km or the track, or add the missing interval."),
    ),
    "track_stops": (
        _("Line %(line)s, track %(track)s stops at km %(km)s with no end and no connection."),
        _("Add the connection, or a row in signals with no direction and a row in ends."),
    ),
    "off_the_track": (
        _("Line %(line)s, track %(track)s has no interval at km %(km)s."),
        _("Correct the line, the track or the km."),
    ),
    "signals_in_one_place": (
        _(
            "Signal %(other)s also stands at km %(km)s on line %(line)s, track %(track)s, for the same "
            "trains."
        ),
        _("Correct the place or the direction of one of them."),
    ),
    "end_in_mid_track": (
        _("It has no direction, so it is a track's end. But track %(track)s goes on both ways at km %(km)s."),
        _("Give it a direction, or correct its km."),
    ),
    "end_not_listed": (
        _("It has no direction, so it is a track's end. But ends does not list it."),
        _("Give it a direction, or list it in ends as a buffer or a boundary."),
    ),
    "connection_points": (
        _("A connection has at most two points, one at each place."),
        _("Give each turnout its own connection."),
    ),
    "connection_to_itself": (_("The connection ends where it begins."), _("Correct one of its two places.")),
    "connection_twice": (
        _("Another row gives this connection from its other end."),
        _("Delete one of them: the way back is implied."),
    ),
    "half_without_intervals": (
        _(
            "Half of it counts as km %(low)s to %(high)s on line %(line)s, track %(track)s, which lacks "
            "intervals."
        ),
        _(
            "Correct the metres or the direction, or leave metres empty where the track itself is the "
            "connection."
        ),
    ),
    "loop_without_signal": (
        _("A train from here can come round to km %(km)s on line %(line)s, track %(track)s with no signal."),
        _("Add the loop's signals, or correct its connections."),
    ),
    "too_many_ways": (
        _("There are too many ways from this signal to the next: more than %(limit)s."),
        _("Add the signals that stand between the points."),
    ),
    "too_many_steps": (
        _("The routes up to this signal have more than %(limit)s steps in all."),
        _("Add the missing signals, or split the network."),
    ),
    "unused_connection": (
        _("No derived route takes this connection."),
        _("Check its directions and points, and the directions of the intervals at its two places."),
    ),
    "unused_track": (
        _("No derived route uses km %(low)s to %(high)s on line %(line)s, track %(track)s."),
        _("Check the signals and connections that lead there, and the interval's direction."),
    ),
    "way_against_direction": (
        _(
            "A way from here is no route: it runs against the direction at km %(km)s on line %(line)s, track "
            "%(track)s."
        ),
        _("If trains do run that way, empty the intervals' direction."),
    ),
    "way_needs_both_sides": (
        _(
            "A way from here is no route: it needs points %(points)s both ways, at km %(km)s on track "
            "%(track)s."
        ),
        _("If trains do run that way, correct the points of the connections."),
    ),
    "way_stops": (
        _("A way from here is no route: it cannot go on from km %(km)s on line %(line)s, track %(track)s."),
        _("Check the directions of the connections there."),
    ),
}

AGAINST_THE_LAYOUT = {
    "route_not_in_layout": (
        _("The layout does not allow route %(route)s on from km %(km)s on line %(line)s, track %(track)s."),
        _("Correct its steps, or the signals, connections and directions there. Or derive the routes anew."),
    ),
    "other_signal": (
        _("Route %(route)s meets signal %(other)s here, at km %(km)s on line %(line)s, track %(track)s."),
        _("Correct the route's signal, or the table of signals."),
    ),
    "wrong_points": (
        _("By the layout, route %(route)s needs these points: %(points)s."),
        _("Correct the route's points, or those of the connections."),
    ),
    "step_against_direction": (
        _("The interval is for trains in the other direction."),
        _("Correct the step's interval, or the interval's direction."),
    ),
    "step_above_interval": (
        _("The interval's highest speed is given as %(speed)s km/h."),
        _("Check both against the HKT scheme."),
    ),
    "way_without_route": (
        _("The layout allows a way from %(from_signal)s to %(to_signal)s (%(points)s) that no route takes."),
        _("Add the route. If the interlocking has no such route, say so in non_routes."),
    ),
    "non_route_is_route": (
        _("This row says that route %(route)s is no route."),
        _("Delete the row or the route, or name the points that tell the two ways apart."),
    ),
    "non_route_unused": (_("The layout has no such way."), _("Correct the row, or delete it.")),
    "connection_odd": (
        _("Unlike the line's other connections, this one turns the train round, or does not fit its km."),
        _("Check its tracks, km, directions and metres."),
    ),
    "points_off": (_("The connection that names these points is at km %(km)s."), _("Check both km.")),
    "points_unconnected": (
        _("No connection names these points, so no route turns off there."),
        _("Add the connection. If no train can turn off there, delete the row."),
    ),
}

SLIPS = {
    "ditto": (_("This looks like a ditto mark."), _("Write the value out in every row.")),
    "two_signals": (
        _(
            "Route %(route)s names signal %(signal)s at km %(km)s on line %(line)s, track %(track)s, where "
            "route %(other_route)s names signal %(other)s. So the two routes do not join."
        ),
        _("Give the signal one name in both."),
    ),
    "signal_beside": (
        _(
            "Route %(route)s names signal %(signal)s at km %(km)s on line %(line)s, track %(track)s, where "
            "other routes join at signal %(other)s."
        ),
        _("Check the name. It is right only if the route's points lie at the very signal."),
    ),
    "signal_twice": (
        _(
            "Signal %(signal)s lies at both km %(km)s and %(other_km)s: on line %(line)s, track %(track)s by "
            "route %(route)s, and on line %(other_line)s, track %(other_track)s by this one."
        ),
        _("Give each signal a name of its own, such as with its station in front. Or correct the km."),
    ),
    "points_twice_placed": (
        _(
            "Points %(points)s are named at two places: km %(km)s on line %(line)s, and km %(other_km)s on "
            "line %(other_line)s. Locking the one would remove the routes of the other."
        ),
        _("Give each a name of its own, such as with its station in front. Or correct the name or the km."),
    ),
    "points_disagree": (
        _(
            "Routes %(route)s and %(other)s keep to the same track, but need points %(points)s different "
            "ways."
        ),
        _("Check left and right in both."),
    ),
    "points_beside": (
        _("Route %(route)s names points %(points)s, but does not seem to run over them."),
        _("Check the name. Locking the points the other way would leave this route unprotected."),
    ),
    "points_one_way": (
        _("No route needs %(sides)s, so a route through these points may be missing."),
        _("Add the route. If the interlocking has none, give the layout and say so in non_routes."),
    ),
    "points_not_named": (
        _("Route %(route)s runs over points %(points)s at km %(km)s, and does not name them."),
        _("Name them in the route, or correct their place."),
    ),
    "no_points": (
        _("Route %(route)s changes from track %(track)s to %(other)s at km %(km)s with no points for it."),
        _("Name the points, or correct the intervals' track."),
    ),
    "no_way_back": (
        _(
            "Route %(route)s changes from track %(track)s to %(other)s at km %(km)s. Trains run the other "
            "way on both tracks, but no route takes these points that way."
        ),
        _("Add the route. If the interlocking has none, give the layout and say so in non_routes."),
    ),
}
