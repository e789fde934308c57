"""What people have said about the switches, in the order in which they truly saw them."""

from dataclasses import dataclass, field

from laplan.hkt.model import Position
from tests.simulation.rules import higher, highest

PAPER = -1
"""The `step` of a position entered from paper, which ranks below every sighting."""


@dataclass
class Sighting:
    group: str
    position: Position
    step: int
    """When it was made. Laplan is never told."""
    who: str = ""
    sequenced: bool = False
    """It carries its device's own sequence."""
    had_seen: int = 0
    """The last event that Laplan can know its maker to have seen."""
    event: int = 0
    """The last event once it was delivered."""
    ordered_by: str = ""
    """The plan that took it as its own switching."""
    withdrawn: bool = False
    exchanged: bool = False
    """It is of a new group, as it came or as it was set."""

    def known_to_follow(self, other):
        if self.step <= other.step:
            return False
        same_source = self.who == other.who and self.sequenced == other.sequenced
        return same_source or self.had_seen >= other.event


@dataclass
class Sightings:
    """Those that have reached Laplan."""

    by_group: dict[str, list[Sighting]] = field(default_factory=dict)

    def add(self, sighting):
        told = self.by_group.setdefault(sighting.group, [])
        told.append(sighting)
        told.sort(key=lambda each: each.step)
        # A late word of the position that a plan's switching has already reported is no surprise.
        following = next((each for each in told if each.step > sighting.step), None)
        if following and following.position == sighting.position:
            sighting.ordered_by = following.ordered_by

    def standing(self, group):
        return [each for each in self.by_group.get(group, ()) if not each.withdrawn]

    def newest(self, group):
        told = self.standing(group)
        return told[-1].position if told else Position.N_H

    def positions(self):
        return {group: self.newest(group) for group in self.by_group}

    def rivals(self, group):
        """The sightings that Laplan cannot know to be outdated."""
        told = self.standing(group)
        return [each for each in told if not any(other.known_to_follow(each) for other in reversed(told))]

    def highest_possible(self, group):
        return highest([each.position for each in self.rivals(group)] or [Position.N_H])

    def changes(self, group):
        """Each sighting that differs from the one before. A withdrawn one counts if it was higher."""
        before = Position.N_H
        for each in self.by_group.get(group, ()):
            if each.withdrawn:
                if higher(each.position, before):
                    yield each
            elif each.position != before:
                before = each.position
                yield each

    def doubted_at(self, group):
        """The step at which the group was last found otherwise, or exchanged."""
        steps = [each.step for each in self.changes(group) if not each.ordered_by]
        return max(steps + [each.step for each in self.standing(group) if each.exchanged], default=PAPER)

    def last_moved_by(self, group):
        """The plan that brought the group to where it is, if one did."""
        changes = list(self.changes(group))
        return changes[-1].ordered_by if changes else ""
