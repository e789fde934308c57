"""Promise 2: the drivers' list never says less than is true."""

from datetime import datetime, time, timedelta
from itertools import permutations
from zoneinfo import ZoneInfo

from tests.simulation import rules
from tests.simulation.world import Broken

DENMARK = ZoneInfo("Europe/Copenhagen")
DAYS_AHEAD = (1, 2, 3, 7, 8)


def check(sim):
    """Today's list and that of later days. A row that is not needed errs to the safe side."""
    world = sim.world
    due = world.promised()
    today = world.now.astimezone(DENMARK).date()
    for ahead in (0, *sim.days_ahead):
        _check_day(sim, due, today + timedelta(days=ahead))


def _check_day(sim, due, day):
    world = sim.world
    needed = [(la, hours) for la in due if (hours := _hours(world.now, la, day))]
    if not needed:
        return
    rows = [row for row in sim.shown.drivers_list(day) if isinstance(row["speed"], int)]
    _check_pointers(world, rows, day)
    for la, (begins, ends) in needed:
        speaks_for_it = {la.id, world.plans[la.name].adds, *(each.id for each in _covering(world, la))}
        for ascending in rules.directions(world.revision, la.ask.spot):
            spans = [
                _span(row)
                for row in rows
                if row["condition"] in speaks_for_it
                and row["ascending"] == ascending
                and row["speed"] <= la.ask.speed
            ]
            where = f"{la} on {day}, {'up' if ascending else 'down'} the line"
            if not spans:
                raise Broken(2, "not_listed", f"No row has {where}.")
            if not _covers(spans, begins, ends):
                raise Broken(2, "listed_short", f"{where} has minutes {spans}, not {begins} to {ends}.")
        if _is_wholly_replaced(world, la) and any(row["condition"] == la.id for row in rows):
            raise Broken(2, "replaced_yet_listed", f"{la} is wholly replaced, and has a row on {day}.")


def _check_pointers(world, rows, day):
    """Where two La overlap, the row with the higher speed points to the lower."""
    ours = [row for row in rows if row["condition"] in world.las]
    for fast, slow in permutations(ours, 2):
        places = {(world.las[row["condition"]].ask.spot, row["ascending"]) for row in (fast, slow)}
        begins, ends = zip(_span(fast), _span(slow), strict=True)
        overlap = len(places) == 1 and max(begins) < min(ends)
        if overlap and slow["speed"] < fast["speed"] and slow["number"] not in fast["cause"]:
            raise Broken(2, "no_pointer", f"On {day}, row {fast['number']} does not name {slow['number']}.")


def _hours(now, la, day):
    """The minutes of the day, from now on, in which drivers must know of the La."""
    midnight = datetime.combine(day, time(), DENMARK)
    next_midnight = midnight + timedelta(days=1)
    begins = max(now, midnight) if la.in_force else max(now, midnight, la.starts)
    endless = la.ends is None or (la.in_force and la.has_ended(now))
    ends = next_midnight if endless else min(la.ends, next_midnight)
    if begins >= ends:
        return None
    first, last = ((each.astimezone(DENMARK) - midnight) // timedelta(minutes=1) for each in (begins, ends))
    return (first, last) if last else None  # The list has whole minutes, and 00.00 ends the day before.


def _span(row):
    return tuple(int(row[key][:2]) * 60 + int(row[key][3:5]) for key in ("from", "to"))


def _covers(spans, begins, ends):
    for low, high in sorted(spans):
        if low <= begins:
            if high >= ends:
                return True
            begins = max(begins, high)
    return False


def _covering(world, la):
    """Its successors in force, and theirs. Here each keeps the area and omissions."""
    for each in world.las.values():
        if each.predecessor == la.id:
            if each.in_force:
                yield each
            yield from _covering(world, each)


def _is_wholly_replaced(world, la):
    return any(
        each.in_force
        and not each.lifting
        and each.ask.speed <= la.ask.speed
        and each.starts <= max(world.now, la.starts)
        and (each.ends is None or (la.ends is not None and world.now < la.ends <= each.ends))
        for each in world.successors(la)
    )
