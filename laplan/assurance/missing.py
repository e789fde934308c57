"""The evidence that a La can lack, and what mends it."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum, auto

from laplan.assurance.facts import Reading
from laplan.hkt.model import Message

MOST_NAMED = 8


class Code(StrEnum):
    CHECK_FAILS = auto()
    PASSING_SEQUENCE = auto()
    NOT_CALCULABLE = auto()
    IN_DOUBT = auto()
    NOT_SIGHTED = auto()
    EXCHANGED = auto()
    READING_TOO_HIGH = auto()
    UNTESTED = auto()
    LOCK_FAILED = auto()
    NOT_LOCKED = auto()
    NOT_VALIDATED = auto()
    NOT_ACCEPTED = auto()
    OTHER_MEANS = auto()


class Mend(StrEnum):
    CARRY_OUT = auto()
    """Go on with the plan that holds the La."""
    FOLLOW_UP = auto()
    RETEST = auto()
    """Test routes again, on the accepted plan's sheet."""
    LOOK = auto()
    """A technician reports how groups stand."""
    INSPECT = auto()
    CHANGE = auto()
    """Mend the register, or make a La that takes its place."""
    REPLAN = auto()
    """Cancel or edit a plan that has not been begun."""


@dataclass(frozen=True)
class Missing:
    code: Code
    message: Message
    mend: Mend
    names: tuple[str, ...] = ()
    """The routes, groups or points that the message is about."""
    cause: Message | None = None
    """What the check or the calculator says."""
    dangerous: bool = False
    """Trains can run too fast for want of it, once the La has started."""
    reading: Reading | None = None
    """The one that was too high."""


def listing(names: Iterable[str]) -> str:
    ordered = sorted(names)
    rest = len(ordered) - MOST_NAMED
    return ", ".join(ordered[:MOST_NAMED]) + (f" (+{rest})" if rest > 0 else "")


def about(
    names: Iterable[str], code: Code, text: str, mend: Mend, *, dangerous: bool = False
) -> list[Missing]:
    """One entry for all the names, or none if there are none. `text` has the slot `names`."""
    ordered = tuple(sorted(set(names)))
    message = Message(text, {"names": listing(ordered)})
    return [Missing(code, message, mend, ordered, dangerous=dangerous)] if ordered else []
