"""The demo's plans: some in each state, all made by the real services."""

from collections.abc import Mapping
from datetime import timedelta

from django.utils import timezone

from laplan.accounts.models import Role, User
from laplan.demo.lists import make_lists
from laplan.demo.network import BRANCH, MAIN
from laplan.demo.people import PASSWORD
from laplan.demo.register import make_draft
from laplan.demo.rehearsal import Crew
from laplan.plans.calculation.new_conditions import NewCondition
from laplan.plans.models import NotificationKind, Plan, State
from laplan.plans.services import planning
from laplan.plans.services.alerts import acknowledge


def make_plans(people: Mapping[str, User]) -> None:
    crew = Crew(people, PASSWORD)
    this_hour = timezone.now().replace(minute=0, second=0, microsecond=0)

    def plan(
        state: State,
        type: str,
        track: str,
        area: tuple[int, int],
        speed: int,
        hours: tuple[int, int | None],
        cause: str,
        line: str = MAIN,
    ) -> Plan:
        condition = NewCondition(
            type=type,
            line=line,
            track=track,
            from_m=area[0],
            to_m=area[1],
            speed=speed,
            starts=this_hour + timedelta(hours=hours[0]),
            ends=None if hours[1] is None else this_hour + timedelta(hours=hours[1]),
            cause=f"{cause} (øvelse)",
        )
        return crew.carry(planning.create_plan(actor=crew.planner, conditions=[condition]), state)

    mended = plan(State.ACCEPTED, "A", "1", (2100, 2200), 30, (-72, 0), "Skinnebrud")
    crew.carry(planning.create_lifting(actor=crew.planner, lift=[mended.held.get().pk]))
    plan(State.ACCEPTED, "B", "2", (8400, 8900), 70, (-48, 24 * 14), "Banens tilstand")
    plan(State.ACCEPTED, "A", "2", (9100, 9200), 50, (-6, None), "Sporfejl ved bro")
    plan(State.ACCEPTED, "C", "2", (26700, 26900), 30, (-96, -2), "Sætning i dæmning")
    plan(State.AWAITING_TEST, "A", "1", (33200, 33400), 50, (0, 48), "Oversigtsforhold")
    plan(State.SWITCHING, "B", "1", (5200, 5400), 50, (1, 72), "Udskiftning af sveller")
    plan(State.READY, "A", "1", (3300, 3450), 30, (4, 28), "Arbejde i overkørsel", line=BRANCH)
    plan(State.AWAITING_VALIDATION, "B", "2", (35000, 35300), 50, (30, 24 * 6), "Ballastrensning")
    plan(State.DRAFT, "C", "1", (26000, 26200), 30, (24 * 5, 24 * 9), "Fornyelse af spor")
    dropped = plan(State.READY, "A", "2", (23000, 23100), 70, (24, 48), "Arbejde på perron")
    planning.cancel(actor=crew.planner, plan=dropped, reason="Arbejdet er udsat (øvelse)")
    make_draft(people)
    make_lists(people)
    _acknowledge_old_news(people)


def _acknowledge_old_news(people: Mapping[str, User]) -> None:
    """People have read their notifications, but for their turns and the technician's latest."""
    for user in people.values():
        news = user.notifications.exclude(kind=NotificationKind.WAITING)
        acknowledge(actor=user, notifications=news[1:] if user.has_role(Role.TECHNICIAN) else news)
