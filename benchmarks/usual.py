"""The data that is measured on: a made-up network, La made by the real services, and copied past plans."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import cycle, islice
from random import Random

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.db import connection
from django.test import override_settings
from django.utils import timezone

from benchmarks.copies import copy_plans
from laplan.accounts.models import User
from laplan.demo.installation import QUICK_HASHERS
from laplan.demo.network import MAIN
from laplan.demo.people import PASSWORD, make_people
from laplan.demo.rehearsal import Crew
from laplan.demo.synthetic import crossovers_in_a_row, merged, network_of
from laplan.hosting import database
from laplan.hosting.secret import make_missing_keys
from laplan.plans.calculation.new_conditions import NewCondition
from laplan.plans.models import Condition, ConditionState, Notification, Plan, State
from laplan.plans.models.plans import OPEN_STATES
from laplan.plans.network.current import current_railway
from laplan.plans.services import acceptance, planning
from stations import revisions

ORIGINALS = 10
"""Past plans that are really made: five La, each established and lifted."""


@dataclass(frozen=True)
class Size:
    name: str
    intervals: int = 2_500
    in_force: int = 50
    past_plans: int = 20_000
    in_each_open_state: int = 2
    crossovers: bool = False
    grown_from: "Size | None" = None
    """Its plans are kept, and the network is published as a new revision."""


USUAL = Size("usual")
SMALL = Size("small", in_force=5, past_plans=ORIGINALS, in_each_open_state=1)
TENTH = Size("tenth", past_plans=USUAL.past_plans // 10)
TEN_TIMES = Size("ten-times", intervals=25_000, grown_from=USUAL)
CROSSOVERS = Size("crossovers", crossovers=True, grown_from=USUAL)


def main_lines() -> list[str]:
    """The training network's main line, and its copies."""
    return sorted(line for line in current_railway().line_names if line.endswith(MAIN))


def seeded_la(seed: int, lines: list[str]) -> Iterator[NewCondition]:
    """Anywhere on either track, 50 to 500 m long, and of types A, B and C in turn."""
    random, now = Random(seed), timezone.now()
    for kind in cycle("ABC"):
        start = random.randrange(2_000, 37_000, 10)
        yield NewCondition(
            type=kind,
            line=random.choice(lines),
            track=random.choice("12"),
            from_m=start,
            to_m=start + random.randrange(50, 501, 10),
            speed=random.choice((30, 50, 70)),
            starts=now,
            ends=now + timedelta(days=30),
            cause="Sporfejl (øvelse)",
        )


def publish_network(size: Size) -> None:
    network = network_of(size.intervals)
    if size.crossovers:
        network = merged(network, crossovers_in_a_row())
    revisions.publish(revision=revisions.store_draft(dataset=network, based_on=revisions.current()))


def fill(size: Size) -> None:
    settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
    make_missing_keys("Laplan benchmark")
    database.migrate()
    publish_network(size)
    with override_settings(PASSWORD_HASHERS=QUICK_HASHERS):
        crew = Crew(make_people(), PASSWORD)
        _make_past(crew, size.past_plans)
        _make_present(crew, size)
    User.objects.update(password=make_password(PASSWORD))
    if connection.vendor == "postgresql":
        connection.cursor().execute("VACUUM ANALYZE")  # Autovacuum would have, over the years.
    assert Condition.objects.filter(state=ConditionState.IN_FORCE).count() == size.in_force


def _make_past(crew: Crew, count: int) -> None:
    for la in islice(seeded_la(1, main_lines()), ORIGINALS // 2):
        plan = crew.carry(planning.create_plan(actor=crew.planner, conditions=[la]))
        lifting = crew.carry(planning.create_lifting(actor=crew.planner, lift=[plan.held.get().pk]))
        acceptance.receive_lifting(actor=crew.coordinator, plan=lifting)
    Notification.objects.update(sent_at=timezone.now(), acknowledged_at=timezone.now())
    copy_plans(times=count // ORIGINALS - 1)
    assert Plan.objects.count() == count


def _make_present(crew: Crew, size: Size) -> None:
    """Those that are not begun come last, so that none of them is stale."""
    still_open = [state for state in reversed(OPEN_STATES) for _ in range(size.in_each_open_state)]
    accepted = size.in_force - 2 * size.in_each_open_state
    places = seeded_la(2, main_lines())
    for state in [State.ACCEPTED] * accepted + still_open:
        la = next(places)
        while state != State.ACCEPTED and planning.preview(conditions=[la]).replaces:
            la = next(places)
        if state == State.AWAITING_VALIDATION:
            la = replace(la, type="B")
        crew.carry(planning.create_plan(actor=crew.planner, conditions=[la]), state)
