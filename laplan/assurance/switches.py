"""Whether the switches protect a La: the independent check, on the newest sighting of each group."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from weakref import ReferenceType, ref

from laplan import crosscheck
from laplan.assurance.facts import Facts, Stage
from laplan.assurance.missing import Code, Mend, Missing, about
from laplan.assurance.needs import as_far_as_known
from laplan.crosscheck import Finding, Kind
from laplan.hkt.model import Condition, Message, Network, Position, Request, gettext_noop
from laplan.hkt.switches import lowest, no_higher

NOT_SWITCHED = gettext_noop("These groups are still to be switched: %(names)s.")
CHECK_FAILS = gettext_noop("The independent check does not pass on the positions reported.")
PASSING = gettext_noop("Groups are being turned, and a train may meet La, normal, La meanwhile.")
NOT_CALCULABLE = gettext_noop("It cannot be calculated on the current revision. Its groups are held down.")
RAISED = gettext_noop("These groups stand higher than they were set for it: %(names)s.")
IN_DOUBT = gettext_noop("The reports on these groups disagree, and their order is unknown: %(names)s.")
EXCHANGED = gettext_noop("These groups have been exchanged, and the new ones are still to be set: %(names)s.")
NOT_SIGHTED = gettext_noop("Nobody has looked at these groups since a backup was restored: %(names)s.")


def missing_from_switches(facts: Facts) -> Iterator[Missing]:
    positions = _positions(facts)
    findings = findings_on(facts, positions)
    broken = [each for each in findings if each.kind != Kind.REFUSED]
    mend = _mend(facts, positions)
    if facts.stage == Stage.SWITCHING and broken and all(each.kind == Kind.SEQUENCE for each in broken):
        yield Missing(Code.PASSING_SEQUENCE, Message(PASSING), mend)
    elif broken:
        yield _check_fails(facts, broken, mend)
    if refusal := facts.needs.refusal or next((f.message for f in findings if f.kind == Kind.REFUSED), None):
        yield from about(raised_groups(facts, positions), Code.CHECK_FAILS, RAISED, mend, dangerous=True)
        # A fall beyond the tables shows that braking takes longer than the La allowed for.
        steep = facts.needs.too_steep
        yield Missing(Code.NOT_CALCULABLE, Message(NOT_CALCULABLE), Mend.CHANGE, (), refusal, steep)
    yield from about(facts.reach & facts.site.in_doubt, Code.IN_DOUBT, IN_DOUBT, Mend.LOOK)
    if not (broken and mend == Mend.LOOK):  # Else the failed check has said it.
        yield from about(_to_set(facts), Code.EXCHANGED, EXCHANGED, Mend.LOOK)
    if facts.accepted:
        yield from about(facts.groups & facts.site.unsighted, Code.NOT_SIGHTED, NOT_SIGHTED, Mend.LOOK)


def outlook(facts: Facts) -> tuple[Finding, ...]:
    """What the check will find when the plan under way is done. A La that is refused holds up no plan."""
    if not facts.under_way or facts.liftings or facts.needs.refusal:
        return ()
    findings = findings_on(facts, {**facts.site.positions, **facts.to_switch})
    return () if any(each.kind == Kind.REFUSED for each in findings) else findings


def raised_groups(facts: Facts, positions: Mapping[str, Position]) -> list[str]:
    held = facts.held_down
    return [group for group in held if not no_higher(positions.get(group, Position.N_H), held[group])]


def findings_on(facts: Facts, positions: Mapping[str, Position]) -> tuple[Finding, ...]:
    """The check is given the groups within reach alone, so that a fault elsewhere is not this La's.

    If the reach were too short, the check would take the other groups for N-H, and fail.
    """
    network = facts.site.network
    near = facts.reach & positions.keys() & network.groups.keys()
    switched = frozenset((group, positions[group]) for group in near if positions[group] != Position.N_H)
    return _check(ref(network), as_far_as_known(network, facts.condition), switched)


@lru_cache(maxsize=1024)
def _check(
    network: ReferenceType[Network], condition: Condition, switched: frozenset[tuple[str, Position]]
) -> tuple[Finding, ...]:
    """The reference is weak, so that the cache keeps no old revision in memory."""
    alive = network()
    assert alive is not None
    return crosscheck.check(alive, Request((condition,)), dict(switched))


def _positions(facts: Facts) -> dict[str, Position]:
    """Raises ordered by the La's own lifting do not count, nor does a group found within that order."""
    positions = dict(facts.site.positions)
    for group in facts.reach if facts.liftings else ():
        if moves := facts.site.moves.get(group):
            position, allowed = moves[0].before, None
            for move in moves:
                if move.ordered_by:
                    allowed = move.position if move.ordered_by in facts.liftings else None
                excused = allowed is not None and no_higher(move.position, allowed)
                position = lowest(position, move.position) if excused else move.position
            positions[group] = position
    return positions


def _to_set(facts: Facts) -> dict[str, Position]:
    """The exchanged groups within reach that are switched, or are to be."""
    site = facts.site
    near = facts.reach & site.due.keys()
    return {g: site.due[g] for g in near if site.due[g] != Position.N_H or g in site.positions}


def _mend(facts: Facts, positions: Mapping[str, Position]) -> Mend:
    if facts.stage != Stage.ACCEPTED and not outlook(facts):
        return Mend.CARRY_OUT
    to_set = _to_set(facts)
    return Mend.LOOK if to_set and not findings_on(facts, {**positions, **to_set}) else Mend.FOLLOW_UP


def _check_fails(facts: Facts, broken: list[Finding], mend: Mend) -> Missing:
    """Routine work names no position, which a technician is not to be shown beforehand."""
    groups = {each.group for each in broken if each.group}
    (routine,) = about(groups, Code.CHECK_FAILS, NOT_SWITCHED, mend, dangerous=True)
    if mend == Mend.CARRY_OUT and not facts.accepted:
        return routine
    if mend == Mend.LOOK:
        (unset,) = about(_to_set(facts), Code.CHECK_FAILS, EXCHANGED, mend, dangerous=True)
        return unset
    return replace(routine, message=Message(CHECK_FAILS), cause=broken[0].message)
