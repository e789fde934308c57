"""From what a planner asks for to what a plan must do, given all that is in force (§10, §14)."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache, cached_property

from django.utils.translation import gettext as _

from laplan import crosscheck
from laplan.errors import Conflict, Invalid
from laplan.hkt.calculator import reach
from laplan.hkt.model import Position, Purpose, Request
from laplan.hkt.results import Refusal, Result
from laplan.plans.calculation.claims import surroundings
from laplan.plans.calculation.holding import Hold, calculate_around
from laplan.plans.models import Condition, ConditionState, Deviation, Plan, PlanGroup, PlanType
from laplan.plans.network.current import current_revision, railway_of
from laplan.plans.network.railway import Railway
from laplan.plans.onsite.positions import groups_in_doubt, positions_to_keep, recorded_positions
from laplan.plans.record.ledger import optional_stamp
from laplan.plans.texts import say
from stations.models import Revision


@dataclass(frozen=True)
class Order:
    """What the planner asks for. Connected conditions are taken in without being named."""

    add: tuple[Condition, ...] = ()
    follow: tuple[Condition, ...] = ()
    """Conditions in force to establish again."""
    lift: tuple[Condition, ...] = ()
    restore: tuple[str, ...] = ()
    """Groups to return as far towards N-H as the conditions in force allow."""
    by_hand: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """Group → its `position` and `reason`."""
    not_before: datetime | None = None
    """A lifting raises no group until then."""

    @property
    def purpose(self) -> Purpose:
        return Purpose.LIFT if self.lift or self.restore else Purpose.ESTABLISH

    def stored(self) -> dict[str, object]:
        return {
            "add": [condition.pk for condition in self.add],
            "follow": [condition.pk for condition in self.follow],
            "lift": [condition.pk for condition in self.lift],
            "restore": list(self.restore),
            "by_hand": dict(self.by_hand),
            "not_before": optional_stamp(self.not_before),
        }

    @classmethod
    def of(cls, plan: Plan) -> "Order":
        asked = plan.order
        found = Condition.objects.in_bulk(asked["add"] + asked["follow"] + asked["lift"])
        add, follow, lift = (tuple(found[pk] for pk in asked[part]) for part in ("add", "follow", "lift"))
        return cls(add, follow, lift, tuple(asked["restore"]), asked["by_hand"], plan.not_before)


@dataclass(frozen=True)
class Proposal:
    order: Order
    revision: Revision
    railway: Railway
    replaces: tuple[Plan, ...]
    continuing: tuple[Condition, ...]
    scope: frozenset[str]
    """Every group within reach."""
    untested: frozenset[str]
    """Groups touched on a half-done plan that this one takes over."""
    request: Request
    result: Result
    settings: Mapping[str, Position]
    """Each group on the plan and its position after, N-H too, with the changes by hand."""
    holds: tuple[Hold, ...] = ()
    """The continuing La that cannot be calculated. They are not in the request, but bound it."""
    recorded: Mapping[str, Position] | None = None
    """How the groups within reach stand, where a hold or a doubt makes the request say otherwise."""

    @cached_property
    def findings(self) -> tuple[crosscheck.Finding, ...]:
        """What the independent check says of the positions, the changes by hand included."""
        return crosscheck.check(self.railway.network, self.request, {**self.result.settings, **self.settings})

    @property
    def type(self) -> PlanType:
        """Only what a plan adds decides its type: a connected B or C must not hold up an urgent A."""
        deciding = self.order.add or self.continuing
        return PlanType(max(condition.type for condition in deciding)) if deciding else PlanType.LIFT

    def before(self, group: str) -> Position:
        return self.current.get(group, Position.N_H)

    @property
    def current(self) -> Mapping[str, Position]:
        return self.request.current if self.recorded is None else self.recorded


@contextmanager
def refusals() -> Iterator[None]:
    """Give a refusal by the rules as a service's error, in the reader's language."""
    try:
        yield
    except Refusal as refusal:
        raise Invalid(refusal.code, say(refusal.message)) from refusal


class Standing:
    """How things stand, read once however many proposals are compared on it. It is never kept."""

    def __init__(self, revision: Revision | None = None) -> None:
        self.revision = revision or current_revision()
        self.surroundings = cache(surroundings)
        self.positions = cache(recorded_positions)
        self.in_doubt = cache(groups_in_doubt)


def propose(order: Order, standing: Standing | None = None) -> Proposal:
    """Calculate and check. Nothing is stored."""
    standing = standing or Standing()
    revision = standing.revision
    railway = railway_of(revision)
    network = railway.network
    _require_in_force(order.follow + order.lift)
    with refusals():
        reached = {group for condition in order.add for group in reach(network, condition.for_rules()).groups}
        near = standing.surroundings(frozenset(reached.union(order.restore)), order.follow + order.lift)
        scope = frozenset(group for group in near.groups if group in network.groups)
        continuing = tuple(condition for condition in near.conditions if condition not in order.lift)
        _require_one_position_for_points(order.add + continuing)
        lifting = order.purpose == Purpose.LIFT
        if lifting:
            require_known_causes(scope)
        request = Request(
            conditions=tuple(condition.for_rules() for condition in continuing + order.add),
            purpose=order.purpose,
            current=standing.positions(scope) | standing.in_doubt(scope),
            keep=positions_to_keep(scope) if lifting else {},
        )
        request, result, holds = calculate_around(network, revision, request, continuing)

    untested = scope & _touched([plan for plan in near.plans if plan.is_under_way])
    needed = {group for each in result.reaches.values() for group in each.groups}
    held = {group for hold in holds for group in hold.positions}
    listed = (
        ((needed | held) & result.settings.keys()) | untested | (request.current.keys() if lifting else set())
    )
    settings = {group: result.settings.get(group, Position.N_H) for group in listed}
    settings |= {
        group: Position(each["position"]) for group, each in order.by_hand.items() if group in needed
    }
    return Proposal(
        order,
        revision,
        railway,
        near.plans,
        continuing,
        scope,
        untested,
        request,
        result,
        settings,
        holds,
        standing.positions(scope),
    )


def _touched(half_done: list[Plan]) -> set[str]:
    if not half_done:
        return set()
    rows = PlanGroup.objects.filter(plan__in=half_done, untested=True)
    return set(rows.values_list("relay_group", flat=True))


def require_known_causes(groups: Iterable[str]) -> None:
    """Nothing is lifted until the cause of each deviation has been found (§14)."""
    unexplained = Deviation.objects.filter(relay_group__in=list(groups), is_open=True)
    if names := sorted(set(unexplained.values_list("relay_group", flat=True))):
        raise Conflict(
            "open_cause",
            _(
                "The cause of the deviation in %(groups)s is open. Before lifting, record the cause "
                "and whether the position is to stay or go back."
            )
            % {"groups": ", ".join(names)},
        )


def _require_in_force(conditions: Iterable[Condition]) -> None:
    for condition in conditions:
        if condition.state != ConditionState.IN_FORCE:
            raise Conflict(
                "not_in_force",
                _("%(condition)s is not in force: it stands as “%(state)s”.")
                % {"condition": condition, "state": condition.get_state_display()},
            )


def _require_one_position_for_points(conditions: Iterable[Condition]) -> None:
    locked: dict[str, str] = {}
    for condition in conditions:
        for points, position in condition.locked_points.items():
            if locked.setdefault(points, position) != position:
                raise Invalid(
                    "invalid_request",
                    _("A connected La counts on points %(points)s being locked the other way.")
                    % {"points": points},
                    field="locked_points",
                )
