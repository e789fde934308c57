"""What is hidden from a technician, who enters what they find before being shown what is recorded (§11.3)."""

from laplan.accounts.models import Role, User
from laplan.plans.models import Plan, PlanGroup
from laplan.plans.workflow import PERMITS, Action


def hidden_from(user: User, plan: Plan | None = None) -> frozenset[str]:
    """The groups that are still to be found: on this plan, or on any."""
    if not user.has_role(Role.TECHNICIAN):
        return frozenset()
    rows = PlanGroup.objects.filter(plan__state__in=PERMITS[Action.FOUND].states, found="")
    return frozenset((rows.filter(plan=plan) if plan else rows).values_list("relay_group", flat=True))
