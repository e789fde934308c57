"""Whether a successor's acceptance may end the La that it changes, so that no lifting is needed."""

from datetime import datetime

from laplan.assurance.listing import La, wholly_replaces
from laplan.assurance.missing import listing
from laplan.assurance.needs import Needs
from laplan.hkt.model import Message, Position, gettext_noop
from laplan.hkt.switches import no_higher

NOT_STARTED = gettext_noop("The new La has not started yet.")
NOT_WHOLLY = gettext_noop(
    "The new La does not cover its area and the rest of its period at no higher speed, "
    "with no added lock or omission."
)
NOT_CALCULABLE = gettext_noop("One of the two cannot be calculated, so their demands cannot be compared.")
DEMANDS_LESS = gettext_noop("The new La demands less of these relay groups: %(names)s.")


def why_old_stays(new: La, old: La, needs: Needs, old_needs: Needs, at: datetime) -> Message | None:
    """None if the new La wholly replaces the old, and demands at least as much of every group."""
    if not wholly_replaces(new, old, at):
        return Message(NOT_STARTED if wholly_replaces(new, old, max(at, new.starts)) else NOT_WHOLLY)
    if needs.refusal or old_needs.refusal:
        return Message(NOT_CALCULABLE)
    freed = {
        group
        for group, position in old_needs.settings.items()
        if not no_higher(needs.settings.get(group, Position.N_H), position)
    }
    return Message(DEMANDS_LESS, {"names": listing(freed)}) if freed else None
