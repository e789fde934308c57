"""What a plan's own pages say of the series that it is a night of."""

from django import template

from laplan.accounts.models import User
from laplan.pages.plans.series import SeriesPage
from laplan.plans.models import Plan
from laplan.plans.workflow import PLANNERS, Action

register = template.Library()


@register.simple_tag
def nights_to_validate(user: User, plan: Plan) -> SeriesPage | None:
    """If this night is one of several that the user may validate."""
    series = plan.series.first()
    page = SeriesPage(user, series, Action.VALIDATE, str(plan.pk)) if series else None
    return page if page and page.shown in page.open and len(page.open) > 1 else None


@register.filter
def may_copy(user: User, plan: Plan) -> bool:
    return user.has_role(*PLANNERS) and bool(plan.order["add"] or plan.order["follow"])
