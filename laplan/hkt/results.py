"""What a calculation gives: positions with their reasons, or a refusal."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from laplan.hkt.model import Message, Metres, Permille, Position, Speed


class RefusalCode(StrEnum):
    INVALID_REQUEST = "invalid_request"
    OUTSIDE_NETWORK = "outside_network"
    NO_ROUTE = "no_route"
    NETWORK_EDGE = "network_edge"
    TOO_STEEP = "too_steep"
    MISSING_BRAKING = "missing_braking"
    MISSING_GRADIENT = "missing_gradient"
    MISSING_CODINGS = "missing_codings"


class Refusal(Exception):
    """No plan can be made. The message names the place and the mend."""

    def __init__(self, code: RefusalCode, message: Message) -> None:
        super().__init__(str(message))
        self.code = code
        self.message = message


class Zone(StrEnum):
    APPROACH = "approach"
    AREA = "area"
    TAIL = "tail"


@dataclass(frozen=True, slots=True)
class Working:
    """One line of the calculation: what one condition allows on one step (§12.2 a to d)."""

    condition: str
    route: str
    index: int
    interval: str
    group: str | None
    zone: Zone
    paragraph: str
    normal: Speed | None
    """The step's highest normal information."""
    distance: Metres
    """Approach: from the step's end to the area (a). Tail: from the area to the step's start. Area: 0."""
    ceiling: Speed
    """The highest speed allowed here (c, d). In the area, tail and type A's approach: the La information."""
    fall: Permille | None = None
    """The steepest fall on the deciding path (b). Only on a B or C approach, as are the rest."""
    table_fall: Permille | None = None
    """The braking table's column that was read."""
    braking: Metres | None = None
    """The cell that allows the ceiling. None where the ceiling is the La information for want of one."""
    next_speed: Speed | None = None
    """The table's next speed up, which does not brake in time. None at the top of the table."""
    next_braking: Metres | None = None


class Rule(StrEnum):
    AREA = "area"
    TAIL = "tail"
    APPROACH = "approach"
    CEILING = "ceiling"
    SEQUENCE = "sequence"
    LOCAL_LIMIT = "local_limit"
    LEAST_LOSS = "least_loss"
    CURRENT = "current"
    KEEP = "keep"


@dataclass(frozen=True, slots=True)
class Reason:
    """One thing that holds a group down. `message` says it in a sentence."""

    rule: Rule
    paragraph: str
    message: Message
    condition: str | None = None
    route: str | None = None
    interval: str | None = None
    distance: Metres | None = None
    fall: Permille | None = None
    ceiling: Speed | None = None


@dataclass(frozen=True, slots=True)
class Decision:
    position: Position
    reasons: tuple[Reason, ...]
    """Those that decided the position, the weightiest first."""
    conditions: frozenset[str]
    """Every condition that would not allow N-H here."""


@dataclass(frozen=True, slots=True)
class Reach:
    """How far one condition's demands go."""

    groups: frozenset[str]
    """Of its area, tails, approaches and the steps just before those. Sharing one connects conditions."""
    routes: frozenset[str]
    """The remaining routes that touch the area."""
    directions: frozenset[bool]
    """`Step.ascending` of the remaining steps that touch the area."""
    information: Speed
    target: Speed


@dataclass(frozen=True, slots=True)
class Remark:
    """A warning that each signer acknowledges, or a statement that the plan must carry."""

    code: str
    condition: str
    message: Message


@dataclass(frozen=True)
class Result:
    settings: Mapping[str, Position]
    """Each group that is not to stand in N-H."""
    decisions: Mapping[str, Decision]
    """For the same groups."""
    workings: tuple[Working, ...]
    reaches: Mapping[str, Reach]
    """By condition id."""
    warnings: tuple[Remark, ...]
