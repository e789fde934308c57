"""The demo's accounts: one for each role, named by it."""

from datetime import timedelta

from django.contrib.auth.hashers import make_password
from django.utils import timezone

from laplan.accounts.models import Approval, Role, User

PASSWORD = "demo"
COMPANY = "Øvelse"
ACCOUNTS = {
    Role.PLANNER: ("Planlægger", "PLA"),
    Role.VALIDATOR: ("Validator", "VAL"),
    Role.TECHNICIAN: ("Sikringstekniker", "TEK"),
    Role.STATION_MASTER: ("Stationsbestyrer", "STB"),
    Role.COORDINATOR: ("Fejlretningskoordinator", "FKO"),
    Role.ADMIN: ("Administrator", "ADM"),
}


def make_people() -> dict[str, User]:
    password = make_password(PASSWORD)
    people = {
        role.value: User.objects.create(
            username=role.value,
            name=name,
            initials=initials,
            company=COMPANY,
            phone=f"00 00 00 0{number}",
            email=f"{role.value}@example.org",
            roles=[role.value],
            password=password,
        )
        for number, (role, (name, initials)) in enumerate(ACCOUNTS.items(), start=1)
    }
    today = timezone.localdate()
    Approval.objects.create(
        user=people[Role.VALIDATOR],
        type="C",
        valid_from=today - timedelta(days=365),
        valid_to=today + timedelta(days=3650),
    )
    return people
