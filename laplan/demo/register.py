"""The demo's draft revision, left for a second person to look at."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from laplan.accounts.models import User
from laplan.demo.network import BRAKING_SOURCE, MAIN
from laplan.plans.network.current import current_revision, railway_of
from laplan.register.drafts import new_draft
from stations.checks import check

SURVEYED_AT = 8000
"""On the approach to a La in force, so that the draft has an effect to show."""
FALL = Decimal(-24)


def make_draft(people: Mapping[str, User]) -> None:
    current = current_revision()
    dataset = railway_of(current).dataset
    gradients = tuple(
        replace(row, permille=FALL) if row.line == MAIN and row.from_m <= SURVEYED_AT < row.to_m else row
        for row in dataset.gradients
    )
    dataset = replace(dataset, gradients=gradients)
    new_draft(
        actor=people["admin"],
        dataset=dataset,
        warnings=check(dataset).warnings,
        note="Ny opmåling af faldet ved Friheden (øvelse)",
        braking_source=BRAKING_SOURCE,
        copy_of=current,
    )
