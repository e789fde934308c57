"""From what a planner asks for to what a plan must do, given all that is in force (§10, §14)."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache, cached_property
from typing import Any

from django.utils.translation import gettext as _

from laplan import crosscheck
from laplan.errors import Conflict, Invalid
from laplan.hkt.calculator import reach
from laplan.hkt.model import Position, Purpose, Request
from laplan.hkt.results import Refusal, Result
from laplan.plans.calculation.claims import Surroundings, surroundings
from laplan.plans.calculation.holding import Hold, calculate_around
from laplan.plans.models import Condition, ConditionState, Deviation, Plan, PlanGroup, PlanType
from laplan.plans.network.current import current_revision, railway_of
from laplan.plans.network.railway import Railway
from laplan.plans.onsite.positions import groups_in_doubt, positions_to_keep, recorded_positions
from laplan.plans.record.ledger import digest_of, optional_stamp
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
    ahead: bool = False
    """It is calculated without the La that end before it starts, and then waits for their lifting."""
    corrected: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """By id, the particulars of those in `add` that are stored as they were last signed."""

    @property
    def named(self) -> tuple[Condition, ...]:
        """The La in force that it takes in, whether or not they share a group with it."""
        olds = ((la, la.supersedes) for la in self.add if la.ends_old)
        to_end = [old for la, old in olds if old and old.state == ConditionState.IN_FORCE and la.covers(old)]
        return (*self.follow, *self.lift, *to_end)

    @property
    def starts(self) -> datetime | None:
        """None if it is for now."""
        return min((condition.starts for condition in self.add), default=self.not_before)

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
            "ahead": self.ahead,
            "corrected": dict(self.corrected),
        }

    @classmethod
    def of(cls, plan: Plan) -> "Order":
        return cls.of_each([plan])[plan.pk]

    @classmethod
    def of_each(cls, plans: Collection[Plan]) -> dict[int, "Order"]:
        parts = ("add", "follow", "lift")
        rows = Condition.objects.select_related("supersedes")
        found = rows.in_bulk([pk for plan in plans for part in parts for pk in plan.order[part]])
        orders = {}
        for plan in plans:
            asked = plan.order
            add, follow, lift = (tuple(plan.as_drafted(found[pk]) for pk in asked[part]) for part in parts)
            later = {name: asked[name] for name in ("ahead", "corrected") if name in asked}
            orders[plan.pk] = cls(
                add, follow, lift, tuple(asked["restore"]), asked["by_hand"], plan.not_before, **later
            )
        return orders


@dataclass(frozen=True)
class Ground:
    """How things stand within reach of an order: what its calculation reads."""

    revision: Revision
    plans: tuple[Plan, ...]
    continuing: tuple[Condition, ...]
    scope: frozenset[str]
    recorded: Mapping[str, Position]
    in_doubt: Mapping[str, Position]
    untested: frozenset[str]
    keep: Mapping[str, Position]
    """For a lifting alone, as are `open_causes`."""
    open_causes: frozenset[str]

    @cached_property
    def digest(self) -> str:
        """Without the plans that hold the La, on which no position depends."""
        register = str(self.revision.uid), self.revision.operational
        positions = self.recorded, self.in_doubt, self.keep
        return digest_of([register, [la.pk for la in self.continuing], positions, sorted(self.untested)])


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
    ground_digest: str = ""
    """On a ground with this digest it comes out the same. Empty where a hold makes it rest on more."""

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
        self._surroundings = cache(surroundings)
        self._positions = cache(recorded_positions)
        self._in_doubt = cache(groups_in_doubt)

    def ground(self, order: Order) -> Ground:
        network = railway_of(self.revision).network
        with refusals():
            reached = frozenset(order.restore).union(*map(self.reach, order.add))
        near = self.surroundings(reached, order.named)
        scope = frozenset(group for group in near.groups if group in network.groups)
        lifting = order.purpose == Purpose.LIFT
        return Ground(
            revision=self.revision,
            plans=near.plans,
            continuing=tuple(condition for condition in near.conditions if condition not in order.lift),
            scope=scope,
            recorded=self.positions(scope),
            in_doubt=self.in_doubt(scope),
            untested=scope & self.touched(near.plans),
            keep=self.to_keep(scope) if lifting else {},
            open_causes=self.open_causes(scope) if lifting else frozenset(),
        )

    def reach(self, condition: Condition) -> frozenset[str]:
        return reach(railway_of(self.revision).network, condition.for_rules()).groups

    def surroundings(self, groups: frozenset[str], conditions: tuple[Condition, ...]) -> Surroundings:
        return self._surroundings(groups, conditions)

    def positions(self, groups: frozenset[str]) -> dict[str, Position]:
        return self._positions(groups)

    def in_doubt(self, groups: frozenset[str]) -> dict[str, Position]:
        return self._in_doubt(groups)

    def to_keep(self, groups: frozenset[str]) -> dict[str, Position]:
        return positions_to_keep(groups)

    def open_causes(self, groups: frozenset[str]) -> frozenset[str]:
        return groups_with_open_cause(groups)

    def touched(self, plans: Iterable[Plan]) -> set[str]:
        """The groups that the half-done among them have found, and not yet had accepted."""
        rows = PlanGroup.objects.filter(plan__in=[plan for plan in plans if plan.is_under_way], untested=True)
        return set(rows.values_list("relay_group", flat=True))


def propose(order: Order, standing: Standing | None = None, *, ground: Ground | None = None) -> Proposal:
    """Calculate and check, as things stand or on another `ground`. Nothing is stored."""
    _require_in_force(order.follow + order.lift)
    ground = ground or (standing or Standing()).ground(order)
    revision, continuing, untested = ground.revision, ground.continuing, ground.untested
    railway = railway_of(revision)
    _require_one_position_for_points(order.add + continuing)
    _refuse_open_causes(ground.open_causes)
    lifting = order.purpose == Purpose.LIFT
    request = Request(
        conditions=tuple(condition.for_rules() for condition in continuing + order.add),
        purpose=order.purpose,
        current={**ground.recorded, **ground.in_doubt},
        keep=ground.keep,
    )
    with refusals():
        request, result, holds = calculate_around(railway.network, revision, request, continuing)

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
        ground.plans,
        continuing,
        ground.scope,
        untested,
        request,
        result,
        settings,
        holds,
        ground.recorded,
        "" if holds else ground.digest,
    )


def groups_with_open_cause(groups: Iterable[str]) -> frozenset[str]:
    unexplained = Deviation.objects.filter(relay_group__in=list(groups), is_open=True)
    return frozenset(unexplained.values_list("relay_group", flat=True))


def require_known_causes(groups: Iterable[str]) -> None:
    """Nothing is lifted until the cause of each deviation has been found (§14)."""
    _refuse_open_causes(groups_with_open_cause(groups))


def _refuse_open_causes(groups: Iterable[str]) -> None:
    if names := sorted(groups):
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
