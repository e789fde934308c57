"""Whom a technician calls from the relay house."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from laplan.accounts.models import Role, User
from laplan.plans.models import Plan
from laplan.plans.notices import people_in

MOST_SHOWN = 2
NUMBER = re.compile(r"\+?\d[\d ().-]*")


class Call(NamedTuple):
    name: str
    phone: str
    dial: str
    """The first number in `phone`, as a telephone takes it."""


def whom_to_call(plan: Plan | None = None) -> dict[str, list[Call]]:
    """Laplan has no roster, so those who logged in last come first."""
    people = people_in(Role.COORDINATOR, Role.STATION_MASTER)
    people.sort(key=lambda user: -user.last_login.timestamp() if user.last_login else 0)
    masters = (user for user in people if user.has_role(Role.STATION_MASTER))
    return {
        "coordinators": _calls(user for user in people if user.has_role(Role.COORDINATOR)),
        "masters": _calls(user for user in masters if plan and user.serves(plan.stations)),
    }


def _calls(people: Iterable[User]) -> list[Call]:
    numbers = ((user, NUMBER.search(user.phone)) for user in people)
    calls = [Call(user.name, user.phone, re.sub(r"[^+\d]", "", found[0])) for user, found in numbers if found]
    return calls[:MOST_SHOWN]
