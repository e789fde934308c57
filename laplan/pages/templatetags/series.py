"""Whether a plan's page offers to copy and repeat it."""

from django import template

from laplan.accounts.models import User
from laplan.plans.models import Plan
from laplan.plans.workflow import PLANNERS

register = template.Library()


@register.filter
def may_copy(user: User, plan: Plan) -> bool:
    return user.has_role(*PLANNERS) and bool(plan.order["add"] or plan.order["follow"])
