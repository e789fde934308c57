"""The falls that a train meets on its way to the area."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from laplan.crosscheck.findings import Finding, Kind, at_step, km
from laplan.crosscheck.ground import TRAIN_LENGTH, Ground, reach
from laplan.crosscheck.track import Stretch, first_gap
from laplan.hkt.model import Metres, Permille, Step, gettext_noop

NO_TRACK = Decimal("-Infinity")
"""The steepest fall of no track at all: any real one beats it."""


def too_steep(ground: Ground, stretch: Stretch, limit: Permille) -> Iterator[Finding]:
    """No distance is known for a fall beyond the table's (table 11.2-1, §12.2 c)."""
    text = gettext_noop(
        "Route %(route)s falls %(fall)s ‰ between km %(from_km)s and %(to_km)s on line %(line)s, "
        "track %(track)s. The distances hold only to %(limit_fall)s ‰ (§%(paragraph)s)."
    )
    for gradient in stretch.gradients(ground.network):
        if stretch.fall(gradient) > limit:
            yield at_step(
                Kind.REFUSED,
                ground.condition,
                stretch.step,
                text,
                fall=permille(stretch.fall(gradient)),
                limit_fall=permille(limit),
                from_km=km(gradient.low),
                to_km=km(gradient.high),
                line=gradient.line,
                track=gradient.track,
                paragraph=ground.paragraph,
            )


def permille(fall: Permille) -> str:
    return f"{fall.normalize() + 0:f}"


class Survey:
    """Every fall that §12.2 b asks for. The figures may be used only if there are no `refusals`."""

    def __init__(
        self, ground: Ground, approach: Mapping[Step, Metres], horizon: Metres, limit: Permille
    ) -> None:
        self._ground = ground
        self._limit = limit
        self._measured: dict[Stretch, Permille] = {}
        self.refusals: list[Finding] = []

        self.under_train = {step: self._under_train(step) for step in approach}
        """Approach step → the steepest fall under a train whose front is at its end."""

        self.driven: dict[Step, Permille] = {}
        """Step that a train from the approach drives through → its steepest fall before the area."""
        for step, distance in approach.items():
            if distance + step.length < horizon and ground.behind_outside(step):
                self.driven[step] = self._measure(Stretch(step, step.end, step.length))
        for step, (before, _) in ground.inside.items():
            if before < horizon and ground.behind_outside(step):
                self.driven[step] = self._measure(ground.run_in(step, horizon))

        self.steepest = max(self._measured.values(), default=NO_TRACK)

    def _under_train(self, front: Step) -> Permille:
        """The rear may stand on any route that leads in, so the steepest of them counts."""
        steepest = NO_TRACK
        for step, back in reach([(0, front)], self._ground.behind, TRAIN_LENGTH).items():
            rest = TRAIN_LENGTH - back
            steepest = max(steepest, self._measure(Stretch(step, step.end, min(rest, step.length))))
            if rest > step.length:
                self.refusals += self._ground.edge_behind(step)
        return steepest

    def _measure(self, stretch: Stretch) -> Permille:
        if stretch not in self._measured:
            gradients = stretch.gradients(self._ground.network)
            self._measured[stretch] = max(map(stretch.fall, gradients), default=NO_TRACK)
            self.refusals += too_steep(self._ground, stretch, self._limit)
            if gap := first_gap(gradients, *stretch.bounds):
                self.refusals.append(self._missing(stretch.step, *gap))
        return self._measured[stretch]

    def _missing(self, step: Step, low: Metres, high: Metres) -> Finding:
        text = gettext_noop(
            "No gradient is on file from km %(from_km)s to %(to_km)s on line %(line)s, track %(track)s, "
            "where route %(route)s leads to the area (§12.2 b). Add it, or use type A."
        )
        return at_step(
            Kind.REFUSED,
            self._ground.condition,
            step,
            text,
            from_km=km(low),
            to_km=km(high),
            line=step.interval.line,
            track=step.interval.track,
        )
