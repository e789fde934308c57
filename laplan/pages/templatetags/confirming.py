"""Which ways of confirming a form offers."""

from django import template

from laplan.accounts import policy, proofs
from laplan.accounts.models import User

register = template.Library()


@register.simple_tag
def ways_to_confirm(user: User, kind: str) -> policy.Ways:
    return policy.ways_to_confirm(user, signing=kind != proofs.ACCOUNT)
