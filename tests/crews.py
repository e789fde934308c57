"""The demo's crew, made quick for setting a test up."""

from functools import wraps

from laplan.demo.rehearsal import Crew
from laplan.errors import ServiceError
from laplan.plans.record import ledger


def as_one_write(steps):
    """What was stored before a refusal stays stored, as it does step by step."""

    @wraps(steps)
    def run(*arguments, **options):
        with ledger.writing():
            try:
                return steps(*arguments, **options)
            except ServiceError as error:
                refusal = error
        raise refusal

    return run


class QuickCrew(Crew):
    """It takes the same steps, but alerts and alarms follow once at the end, which halves the time.

    A test of what is raised between the steps is marked `step_by_step`.
    """

    turn_groups = as_one_write(Crew.turn_groups)
    switch = as_one_write(Crew.switch)
    test = as_one_write(Crew.test)
    accept = as_one_write(Crew.accept)
    carry = as_one_write(Crew.carry)
