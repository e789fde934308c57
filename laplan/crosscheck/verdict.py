"""The check of a whole plan: each condition by itself, then the demands on the groups."""

from collections.abc import Iterator, Mapping

from laplan.crosscheck.demands import broken_demands
from laplan.crosscheck.findings import Finding, Kind, reading_order
from laplan.crosscheck.ground import Ground
from laplan.crosscheck.switches import NOMINAL, Switches, is_raised
from laplan.crosscheck.validity import POSITIONS, invalid_condition, invalid_request
from laplan.hkt.model import Message, Network, Position, Purpose, Request, gettext_noop


def check(network: Network, request: Request, settings: Mapping[str, Position]) -> tuple[Finding, ...]:
    """Every demand that the positions break. None means safe, at whatever cost in running time.

    A group that `settings` does not name stands in N-H. What cannot be judged is a finding too.
    """
    findings = list(invalid_request(network, request, settings))
    switches = Switches(network, _readable(network, settings))
    for condition in request.conditions:
        invalid = list(invalid_condition(network, condition))
        findings.extend(invalid or broken_demands(Ground(network, condition), switches))
    findings.extend(_above_local_limit(switches))
    findings.extend(_raised(request, switches))
    distinct = {reading_order(finding): finding for finding in findings}
    return tuple(distinct[key] for key in sorted(distinct))


def _readable(network: Network, positions: Mapping[str, Position]) -> dict[str, Position]:
    """Without the entries that are refused, so that the rest can still be judged."""
    return {
        group: Position(position)
        for group, position in positions.items()
        if group in network.groups and position in POSITIONS
    }


def _above_local_limit(switches: Switches) -> Iterator[Finding]:
    """Where a local rule holds, the only La is La30, whatever the La is for (Note 10-3)."""
    text = gettext_noop(
        "A local rule allows no La but La30 in interval %(interval)s. Group %(group)s stands in %(position)s "
        "and can send La%(sent)s (§10, SIN-L 8.0)."
    )
    for group, position in switches.settings.items():
        if position not in (Position.LA_H, Position.LA_M):
            continue
        for interval in switches.network.intervals_of_group.get(group, ()):
            if interval.la_limit is not None:
                values = {"interval": interval.id, "group": group, "position": str(position)}
                message = Message(text, values | {"sent": str(NOMINAL[position.level])})
                yield Finding(Kind.LOCAL_LIMIT, message, interval=interval.id, group=group)


def _raised(request: Request, switches: Switches) -> Iterator[Finding]:
    """Establishing raises no group (§11.3, 12.3, 13.3), and lifting none that is to stay (§14)."""
    if request.purpose == Purpose.LIFT:
        limits = request.keep
        text = gettext_noop(
            "Group %(group)s is to stay no higher than %(limit)s, but is in %(position)s (§14)."
        )
    else:
        limits = request.current
        text = gettext_noop(
            "Group %(group)s goes from %(limit)s to %(position)s. Establishing a La may raise neither switch "
            "(§11.3, 12.3, 13.3)."
        )
    for group, limit in _readable(switches.network, limits).items():
        position = switches.settings.get(group, Position.N_H)
        if is_raised(position, limit):
            message = Message(text, {"group": group, "limit": str(limit), "position": str(position)})
            yield Finding(Kind.RAISED, message, group=group)
