"""What the promises rest on: the stored plans agree with each other and with the chain of events."""

from laplan.plans.models import Claim, Condition
from laplan.plans.record import audit, table_audit
from laplan.plans.versions.editions import compute_digest
from tests.simulation.world import Broken


def check(sim):
    in_force = list(Condition.objects.filter(state="in_force").select_related("holder"))
    if {each.pk for each in in_force} != {la.id for la in sim.world.in_force()}:
        raise Broken(0, "in_force", f"In force are {[each.pk for each in in_force]}, not those switched.")
    for condition in in_force:
        if not (condition.holder.is_under_way or condition.holder.state == "accepted"):
            raise Broken(0, "holder", f"{condition} is held by a plan that is {condition.holder.state}.")
    # A La from paper takes no plan over, and so shares its groups with those near it.
    calculated = Claim.objects.exclude(plan__latest__content__has_key="paper")
    claimed = sorted(calculated.values_list("relay_group", flat=True))
    if len(claimed) != len(set(claimed)):
        raise Broken(0, "claimed_twice", f"The claims are {claimed}.")
    for plan in sim.shown.plans.values():
        if plan.is_open and plan.digest != compute_digest(plan):
            raise Broken(0, "digest", f"The digest of plan {plan} is not that of its content.")


def check_chain():
    if faults := audit.faults() or list(table_audit.faults()):
        raise Broken(0, "audit", str(faults))
