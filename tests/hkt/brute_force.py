"""The rules done the slow and obvious way: every path metre by metre, and every set of La groups."""

from fractions import Fraction
from itertools import product

from laplan.hkt.area import span
from laplan.hkt.model import Position, Purpose
from laplan.hkt.routes import remains
from laplan.hkt.switches import information, no_higher, nominal


def cost(network, settings):
    return sum(group_cost(network, group, settings.get(group, Position.N_H)) for group in network.groups)


def group_cost(network, group, position):
    return sum(
        Fraction(step.length, information(position, step.speed, network.groups[group].codings).speed)
        for route in network.routes.values()
        for step in route.steps
        if step.interval.group == group
    )


class Paths:
    """One condition's demands, as (step, limit, type) where the type is None if the step must be La."""

    def __init__(self, network, condition):
        self.network, self.condition = network, condition
        self.routes = [route for route in network.routes.values() if remains(route, condition)]
        self.steps = [step for route in self.routes for step in route.steps]
        low, high = span(condition)
        limited = any(
            each.la_limit and each.low < high and low < each.high
            for each in network.intervals_on_track[condition.line, condition.track]
        )
        self.information = 30 if limited or condition.speed < 50 else 50 if condition.speed < 70 else 70
        self.target = 0 if condition.speed < 30 else self.information
        self.cells = {
            (speed, fall): far for (speed, to, fall), far in network.braking.items() if to == self.target
        }
        type_a = {0: 1207, 30: 1123, 50: 1005, 70: 834}[self.target]
        self.horizon = type_a if condition.type == "A" else max(self.cells.values())
        self.inside = {
            step: [low <= metre < high for metre in metres(step)]
            for step in self.steps
            if (step.interval.line, step.interval.track) == (condition.line, condition.track)
        }
        self.inside = {step: inside for step, inside in self.inside.items() if any(inside)}
        self.falls = {step: self.falls_of(step) for step in self.steps}
        self.limits, self.approach = [], set()
        for step, inside in self.inside.items():
            self.limits.append((step, self.information, None))
            self.forwards(step, inside[::-1].index(True))
            self.backwards(step, self.falls[step][: inside.index(True)])

    def falls_of(self, step):
        sign, fall_at = -1 if step.ascending else 1, {}
        for each in self.network.gradients_on_track[step.interval.line, step.interval.track]:
            fall_at |= dict.fromkeys(range(each.low, each.high), sign * float(each.permille))
        return [fall_at[metre] for metre in metres(step)]

    def before(self, step):
        route = self.network.routes[step.route]
        if step.index:
            return [route.steps[step.index - 1]]
        return [each.steps[-1] for each in self.routes if each.to_signal == route.from_signal]

    def forwards(self, step, distance):
        for later in self.steps if distance < 170 else ():
            if step in self.before(later):
                self.limits.append((later, self.information, None))
                self.forwards(later, distance + later.length)

    def backwards(self, step, falls_ahead):
        for earlier in self.before(step) if len(falls_ahead) < self.horizon else ():
            if earlier in self.inside:
                continue
            if self.condition.type == "A":
                self.limits.append((earlier, self.information, None))
            else:
                fall = max(falls_ahead + self.falls_behind(earlier, 170))
                column = min(each for _, each in self.cells if each >= fall)
                in_time = [
                    speed
                    for (speed, each), far in self.cells.items()
                    if each == column and far <= len(falls_ahead)
                ]
                self.limits.append((earlier, max([self.information, *in_time]), self.condition.type))
                self.approach.add(earlier)
            self.backwards(earlier, self.falls[earlier] + falls_ahead)

    def falls_behind(self, step, length):
        further = self.before(step) if length > step.length else ()
        return self.falls[step][-length:] + [
            fall for earlier in further for fall in self.falls_behind(earlier, length - step.length)
        ]

    def leaders(self, step, crossed=()):
        for earlier in self.before(step):
            if earlier.interval.group:
                yield earlier.interval.group
            elif earlier in self.approach and earlier not in crossed:
                yield from self.leaders(earlier, (*crossed, earlier))


def metres(step):
    return range(step.start, step.end) if step.ascending else range(step.start - 1, step.end - 1, -1)


def solve(network, request):
    """The settings, or None if there are too many sets to try."""
    conditions = [Paths(network, condition) for condition in request.conditions]
    bounds = request.current if request.purpose is Purpose.ESTABLISH else request.keep
    pairs = {
        (leader, step.interval.group)
        for each in conditions
        for step in each.approach
        if step.interval.group
        for leader in each.leaders(step)
    }

    def allowed(group, position):
        limits = [limit for each in conditions for limit in each.limits if limit[0].interval.group == group]
        if not no_higher(position, bounds.get(group, Position.N_H)):
            return False
        if position.is_la:
            local = [each.la_limit for each in network.intervals_of_group[group] if each.la_limit]
            return all(nominal(position) <= limit for limit in local + [limit for _, limit, _ in limits])
        return all(
            la_type
            and (la_type == "C" or step.speed <= limit)
            and information(position, step.speed, network.groups[group].codings).speed <= limit
            for step, limit, la_type in limits
        )

    choices = []
    for group in network.groups:
        highest = {position.is_la: position for position in reversed(Position) if allowed(group, position)}
        untouched = highest.get(False) is Position.N_H and all(group != follower for _, follower in pairs)
        positions = [Position.N_H] if untouched else highest.values()
        choices.append([(group, each, group_cost(network, group, each)) for each in positions])
    if sum(len(each) - 1 for each in choices) > 10:
        return None

    answers = []
    for chosen in product(*choices):
        la = {group for group, position, _ in chosen if position.is_la}
        if all(follower in la for leader, follower in pairs if leader in la):
            answers.append((sum(cost for _, _, cost in chosen), len(la), chosen))
    return {group: position for group, position, _ in min(answers)[2] if position is not Position.N_H}
