"""What holds the writers' lock or runs on the schedule, with few past plans and with many."""

from collections.abc import Callable
from functools import partial

from django.db import transaction

from benchmarks import usual
from benchmarks.installations import Installations
from benchmarks.timing import medians, print_table, timed
from laplan.accounts.models import User
from laplan.operations.tasks import tick
from laplan.plans.models import PlanGroup, ReportOutcome, State
from laplan.plans.onsite.positions import recorded_position
from laplan.plans.services.reports import deliver

ROUNDS = 30


def report(kind: str, number: int) -> float:
    """A technician's report on a plan under way. It is rolled back, so the commit is not timed."""
    rows = PlanGroup.objects.filter(plan__state=State.SWITCHING, found="").select_related("plan")
    row = rows[number % len(rows)]
    technician = User.objects.get(username="technician")
    send = partial(deliver, actor=technician, plan=row.plan, relay_group=row.relay_group)
    standing = recorded_position(row.relay_group)
    with transaction.atomic():
        finding, found = timed(partial(send, key="1", kind="found", position=standing))
        switching, switched = timed(
            partial(send, key="2", kind="switch", position=found.target, labelled=True, logged=True)
        )
        assert found.outcome == switched.outcome == ReportOutcome.APPLIED
        transaction.set_rollback(True)
    return finding if kind == "found" else switching


def scheduled(_number: int) -> float:
    return timed(tick)[0]


WORK: dict[str, Callable[[int], float]] = {
    "Report of a group found": partial(report, "found"),
    "Report of a group switched": partial(report, "switch"),
    "Reminders and corrections, each half minute": scheduled,
}


def run(installations: Installations) -> None:
    with installations.sqlite(usual.SMALL) as small, installations.sqlite(usual.USUAL) as ordinary:
        sizes = {"Small, ms": small, "Usual, ms": ordinary, "Usual on PostgreSQL, ms": installations.postgres}
        trials = {(name, size): partial(sizes[size].call, WORK[name]) for name in WORK for size in sizes}
        times = medians(trials, ROUNDS)
    print_table(["Work", *sizes], [[name, *(f"{times[name, size]:.1f}" for size in sizes)] for name in WORK])
