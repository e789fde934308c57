from typing import Any

from django import template

from laplan.plans.models import Plan
from laplan.plans.versions.line_remarks import open_remarks

register = template.Library()


@register.inclusion_tag("plans/parts/line_remarks.html")
def line_remarks(plan: Plan) -> dict[str, Any]:
    """The validator's remarks, each with a link to its line."""
    return {"plan": plan, "remarks": open_remarks(plan)}
