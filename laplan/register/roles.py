"""Who works on the register. An administrator signs nothing, and so approves no revision."""

from laplan.accounts.models import Role

DRAFTERS = (Role.ADMIN, Role.PLANNER)
APPROVERS = (Role.VALIDATOR, Role.COORDINATOR)
