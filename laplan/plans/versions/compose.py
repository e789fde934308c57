"""Write a proposal down as a version's content."""

from collections.abc import Iterable
from decimal import Decimal

from django.utils import timezone
from django.utils.translation import gettext_noop

from laplan.assurance.needs import steps_of
from laplan.hkt import model as rules
from laplan.hkt.calculator import reach
from laplan.hkt.model import Message
from laplan.hkt.results import Reach, Reason, Refusal, Remark, Rule, Working
from laplan.hkt.switches import no_higher
from laplan.plans.calculation.holding import Hold
from laplan.plans.calculation.new_conditions import transition_remarks
from laplan.plans.calculation.proposal import Proposal
from laplan.plans.calculation.routes_to_test import is_to_be_tested, method_of, routes_through
from laplan.plans.models import Condition, ConditionState, Part, Signature, SignatureKind
from laplan.plans.network.places import stations_around
from laplan.plans.record.ledger import optional_stamp, stamp
from laplan.plans.sorting import natural
from laplan.plans.texts import stored, text
from laplan.plans.versions import content as form
from laplan.plans.versions.cautions import with_cautions


def compose(proposal: Proposal, *, number: str, version: int) -> form.Content:
    order, revision, result = proposal.order, proposal.revision, proposal.result
    parts = [
        *((condition, Part.ADDED) for condition in order.add),
        *((condition, Part.LIFTED) for condition in order.lift),
        *((condition, Part.CONTINUING) for condition in proposal.continuing),
    ]
    conditions = [_condition(proposal, condition, part) for condition, part in parts]
    groups = sorted((_group(proposal, group) for group in proposal.settings), key=_work_order)
    routes, left_out = _routes(proposal, [condition.for_rules() for condition, _part in parts])
    stations = {group["station"] for group in groups} | {
        s["station"] for c in conditions for s in c["stations"]
    }
    copies = Signature.objects.filter(plan__in=proposal.replaces, kind=SignatureKind.COPY)
    extended = [
        remark
        for condition in order.add + proposal.continuing
        for remark in transition_remarks(proposal.railway, condition)
    ]
    content: form.Content = {
        "format": form.FORMAT,
        "number": number,
        "version": version,
        "purpose": order.purpose.value,
        "type": proposal.type.value,
        "revision": {
            "number": revision.number or 0,
            "operational": revision.operational,
            "braking_source": revision.braking_source,
        },
        "conditions": conditions,
        "replaces": [plan.number for plan in proposal.replaces],
        "stations": sorted(stations),
        "current": {group: position.value for group, position in proposal.current.items()},
        "keep": {group: position.value for group, position in proposal.request.keep.items()},
        "groups": groups,
        "routes": routes,
        "routes_left_out": left_out,
        "old_copies": sorted(set(copies.values_list("relay_house", flat=True))),
        "workings": [_working(proposal, working) for working in result.workings],
        "warnings": [*map(_remark, result.warnings), *map(_hold, proposal.holds)],
        "notes": [_remark(remark) for remark in extended],
        "findings": [
            {"code": str(finding.kind), "condition": finding.condition, "message": stored(finding.message)}
            for finding in proposal.findings
        ],
    }
    if order.not_before:
        content["not_before"] = stamp(order.not_before)
    held = {hold.condition.pk for hold in proposal.holds}
    for entry in (entry for entry in conditions if entry["id"] in held):
        entry["held"] = True
    ending = {condition.pk for condition, _part in parts if _is_to_end_old(condition)}
    for entry in (entry for entry in conditions if entry["id"] in ending):
        entry["ends_old"] = True
    return with_cautions(content, proposal.railway, timezone.now())


def _is_to_end_old(condition: Condition) -> bool:
    old = condition.supersedes if condition.ends_old and not condition.accepted_at else None
    return old is not None and old.state == ConditionState.IN_FORCE


def _hold(hold: Hold) -> form.RemarkEntry:
    template = gettext_noop(
        "La no. %(id)s cannot be calculated. Its groups are held down, "
        "and this plan does not secure it. %(why)s"
    )
    words = text(template, id=hold.condition.pk, why=stored(hold.why))
    return {"code": "not_calculable", "condition": str(hold.condition.pk), "message": words}


def _condition(proposal: Proposal, condition: Condition, part: Part) -> form.ConditionEntry:
    railway = proposal.railway
    planned = proposal.result.reaches.get(str(condition.pk))
    known = planned or _reach_of_lifted(proposal, condition)
    on_line = condition.line in railway.line_names
    stations = stations_around(railway, condition.line, condition.from_m, condition.to_m) if on_line else []
    return {
        "id": condition.pk,
        "part": part.value,
        "type": condition.type,
        "line": condition.line,
        "line_name": railway.line_names.get(condition.line, ""),
        "track": condition.track,
        "from_m": condition.from_m,
        "to_m": condition.to_m,
        "speed": condition.speed,
        "information": planned.information if planned else None,
        "target": planned.target if planned else None,
        "ascending": sorted(known.directions, reverse=True) if known else [],
        "starts": stamp(condition.starts),
        "ends": optional_stamp(condition.ends),
        "cause": condition.cause,
        "locked_points": condition.locked_points,
        "omitted_routes": condition.omitted_routes,
        "omitted_by": condition.omitted_by,
        "place": condition.place,
        "stations": [{"station": row.station, "name": row.name, "m": row.m} for row in stations],
        "supersedes": condition.supersedes_id,
    }


def _reach_of_lifted(proposal: Proposal, condition: Condition) -> Reach | None:
    """A condition that no longer fits the register must still be liftable."""
    try:
        return reach(proposal.railway.network, condition.for_rules())
    except Refusal:
        return None


def _group(proposal: Proposal, group: str) -> form.GroupEntry:
    railway, network = proposal.railway, proposal.railway.network
    row = railway.relay_groups[group]
    house = railway.relay_houses[row.relay_house]
    intervals = [interval.id for interval in network.intervals_of_group.get(group, ())]
    codings = network.groups[group].codings
    decision = proposal.result.decisions.get(group)
    calculated, after = decision.position if decision else rules.Position.N_H, proposal.settings[group]
    return {
        "relay_group": group,
        "kind": row.kind,
        "relay_house": house.relay_house,
        "relay_house_name": house.name,
        "station": house.station,
        "field": row.field,
        "shelf": row.shelf,
        "intervals": intervals,
        "isolations": list(dict.fromkeys(railway.intervals[name].isolation for name in intervals)),
        "codings": list(codings) if codings else None,
        "speed": max((step.speed for step in steps_of(network, group) if step.speed), default=None),
        "before": proposal.before(group).value,
        "calculated": calculated.value,
        "after": after.value,
        "by_hand": proposal.order.by_hand[group]["reason"] if after != calculated else "",
        "method": method_of(proposal, group).value,
        "untested": group in proposal.untested,
        "reasons": [_reason(reason) for reason in _reasons(proposal, group)],
    }


def _reasons(proposal: Proposal, group: str) -> list[Reason]:
    """To the calculator a hold is a bound like any other, so it is named here."""
    decision = proposal.result.decisions.get(group)
    reasons = list(decision.reasons) if decision else []
    holding = [str(hold.condition.pk) for hold in proposal.holds if group in hold.positions]
    if not holding:
        return reasons
    template = gettext_noop("It is held down for La no. %(id)s, which cannot be calculated.")
    held = [Reason(Rule.KEEP, "§10", Message(template, {"id": each}), each) for each in holding]
    return [each for each in reasons if each.rule not in (Rule.CURRENT, Rule.KEEP)] + held


def _work_order(group: form.GroupEntry) -> tuple[object, ...]:
    raised = not no_higher(rules.Position(group["after"]), rules.Position(group["before"]))
    return (raised, *(natural(name) for name in (group["relay_house"], group["field"], group["shelf"])))


def _routes(proposal: Proposal, conditions: list[rules.Condition]) -> tuple[list[form.RouteEntry], list[str]]:
    """The routes through the plan's groups: those to test, and those left out."""
    routes = routes_through(proposal.railway.network, proposal.settings)
    left_out = [route.id for route in routes if not is_to_be_tested(route, conditions)]
    entries = [_route(proposal, route) for route in routes if route.id not in left_out]
    return sorted(entries, key=_travel_order), left_out


def _route(proposal: Proposal, route: rules.Route) -> form.RouteEntry:
    steps = [step for step in route.steps if step.interval.group in proposal.settings]
    return {
        "route": route.id,
        "from_signal": route.from_signal,
        "to_signal": route.to_signal,
        "line": steps[0].interval.line,
        "track": steps[0].interval.track,
        "ascending": steps[0].ascending,
        "steps": list(_one_step_for_each_interval(proposal, steps)),
    }


def _one_step_for_each_interval(proposal: Proposal, steps: list[rules.Step]) -> Iterable[form.StepEntry]:
    """Where a route has several steps in one interval, the reading is of the first."""
    entries: dict[str, form.StepEntry] = {}
    for step in steps:
        assert step.interval.group and step.speed
        entries.setdefault(
            step.interval.id,
            {
                "interval": step.interval.id,
                "isolation": proposal.railway.intervals[step.interval.id].isolation,
                "relay_group": step.interval.group,
                "from_m": step.start,
                "to_m": step.end,
                "speed": step.speed,
            },
        )
    return entries.values()


def _travel_order(route: form.RouteEntry) -> tuple[object, ...]:
    start = route["steps"][0]["from_m"]
    return (not route["ascending"], route["line"], route["track"], start if route["ascending"] else -start)


def _decimal(value: Decimal | None) -> str | None:
    return None if value is None else f"{value.normalize() + 0:f}"


def _reason(reason: Reason) -> form.ReasonEntry:
    return {
        "rule": reason.rule.value,
        "paragraph": reason.paragraph,
        "message": stored(reason.message),
        "condition": reason.condition,
        "route": reason.route,
        "interval": reason.interval,
        "distance": reason.distance,
        "fall": _decimal(reason.fall),
        "ceiling": reason.ceiling,
    }


def _working(proposal: Proposal, working: Working) -> form.WorkingEntry:
    return {
        "condition": working.condition,
        "route": working.route,
        "index": working.index,
        "interval": working.interval,
        "isolation": proposal.railway.intervals[working.interval].isolation,
        "group": working.group,
        "zone": working.zone.value,
        "paragraph": working.paragraph,
        "normal": working.normal,
        "distance": working.distance,
        "ceiling": working.ceiling,
        "fall": _decimal(working.fall),
        "table_fall": _decimal(working.table_fall),
        "braking": working.braking,
        "next_speed": working.next_speed,
        "next_braking": working.next_braking,
    }


def _remark(remark: Remark) -> form.RemarkEntry:
    return {"code": remark.code, "condition": remark.condition, "message": stored(remark.message)}
