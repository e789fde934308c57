"""What a new revision of the register means for the La in force."""

from laplan.accounts.models import User
from laplan.hkt.model import Network, Route
from laplan.plans.calculation.claims import claim, reach_of
from laplan.plans.calculation.routes_to_test import routes_through
from laplan.plans.models import Claim, Plan
from laplan.plans.network.current import current_railway
from laplan.plans.record import event_names, ledger


def take_in_revision(*, actor: User | None, previous: Network | None = None) -> None:
    """Claim what each La now reaches. Old claims stay, so that lifting finds the groups switched for it.

    Routes that are new, or fed from other groups, are recorded: a later revision that undoes the change
    does not bring their old tests back.
    """
    for plan in Plan.objects.live():
        claim(plan, reach_of(plan))
    if previous:
        routes = routes_through(
            current_railway().network, Claim.objects.values_list("relay_group", flat=True)
        )
        if changed := [each.id for each in routes if _feeds(each) != _feeds(previous.routes.get(each.id))]:
            ledger.record(actor=actor, action=event_names.ROUTES_CHANGED, after={"routes": changed})


def _feeds(route: Route | None) -> set[tuple[str, str | None]]:
    return {(step.interval.id, step.interval.group) for step in route.steps} if route else set()
