"""What the plan page says about the fault coordinator."""

from datetime import datetime

from django import template

from laplan.accounts.models import Role, User
from laplan.pages.offers import ACKNOWLEDGE
from laplan.pages.plans.coordinator import TellingForm
from laplan.plans.models import Plan
from laplan.plans.services.coordinator import applies
from laplan.plans.versions.coordinator import Way, coordinator_told
from laplan.plans.workflow import PLANNERS

register = template.Library()


@register.simple_tag
def coordinator_of(plan: Plan, user: User) -> dict[str, object] | None:
    if not applies(plan):
        return None
    if told := coordinator_told(plan):
        return {**told, "at": datetime.fromisoformat(told["at"]), "way": Way(told["way"]).label}
    if user.has_role(Role.COORDINATOR):
        return {"action": ACKNOWLEDGE.on(plan.pk)}
    form = TellingForm(auto_id="telling_%s")
    return {"form": form if user.has_role(*PLANNERS) else None}
