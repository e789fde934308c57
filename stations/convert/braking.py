"""A made-up braking table, for training only. It is not BN1-170, which we do not have."""

from decimal import Decimal

from stations.dataset import BrakingRow

BRAKING_SOURCE = "Opdigtet til øvelsesbrug. Ikke BN1-170."

FIGURES = {0: 1207, 30: 1123, 50: 1005, 70: 834}
"""Target speed → metres from 120 km/h on a fall of 27.5 ‰ (table 11.2-1)."""

FALLS = tuple(Decimal(fall) for fall in ("0", "5", "10", "15", "20", "22.5", "25", "27.5"))
DELAY = 7.0  # s
DECELERATION = 0.84  # m/s² on the level
GRAVITY = 9.81  # m/s²


def made_up_braking() -> tuple[BrakingRow, ...]:
    """A delay and then even braking, scaled for each target to meet the one figure that the norm gives."""
    return tuple(
        BrakingRow(
            speed,
            target,
            fall,
            round(figure * _distance(speed, target, fall) / _distance(120, target, FALLS[-1])),
        )
        for speed in range(30, 130, 10)
        for target, figure in FIGURES.items()
        if target < speed
        for fall in FALLS
    )


def _distance(speed: int, target: int, fall: Decimal) -> float:
    start, end = speed / 3.6, target / 3.6
    return DELAY * start + (start**2 - end**2) / (2 * (DECELERATION - GRAVITY * float(fall) / 1000))
