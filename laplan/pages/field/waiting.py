"""The pages that a technician's device stores ahead, because work waits on them.

Each comes with the number of the last event that bears on it, so a device fetches only those that changed.
"""

from collections.abc import Collection, Iterable
from datetime import timedelta

from django.db.models import Max
from django.http import HttpResponse, JsonResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import get_language
from django.views.decorators.http import etag, require_safe

from laplan.accounts.models import Role, User
from laplan.pages.common import Request, current_revision, role_required
from laplan.pages.field.directory import Directory, directory_for
from laplan.plans.models import Event, Plan, PlanGroup, State
from laplan.plans.record import event_names
from laplan.plans.turns import turns_of

MOST_PAGES = 400
ON_SITE = (State.READY, State.SWITCHING, State.AWAITING_TEST)
RENEWED_FOR = timedelta(days=7)
"""For so long after a plan has ceased to wait, a device that holds its pages is told of changes to them."""
CONCERN_EVERY_PAGE = ("revision_published", "revision_approved", event_names.RESTORED)


def _version(request: Request) -> str:
    return f"{request.user.pk}-{request.shown_event}-{get_language()}-{timezone.now():%Y%m%d%H}"


@require_safe
@role_required(Role.TECHNICIAN)
@etag(_version)
def waiting(request: Request) -> HttpResponse:
    """`store` is to be on the device. `renew` is to be fetched again only where it is there already."""
    store: dict[str, int] = {}
    renew: dict[str, int] = {}
    if current_revision(request):
        directory, plans = directory_for(request), _waiting_for(request.user)
        lately = Plan.objects.filter(state_since__gte=timezone.now() - RENEWED_FOR).exclude(pk__in=plans)
        changes = _Changes(directory, [*plans, *lately.values_list("pk", flat=True)])
        store, renew = changes.pages_of(plans), changes.pages_of(changes.groups)
    kept = dict(list(store.items())[:MOST_PAGES])
    return JsonResponse(
        {
            "user": str(request.user.pk),
            "language": get_language(),
            "store": {reverse("field:device"): 0, **kept},
            "renew": {url: number for url, number in renew.items() if url not in kept},
            "leftOut": len(store) - len(kept),
        }
    )


def _waiting_for(user: User) -> list[int]:
    """Plans that are signed and not accepted, and others that ask something of a technician. Newest first."""
    plans = list(Plan.objects.unfinished().filter(state__in=(*ON_SITE, State.ACCEPTED)).order_by("-pk"))
    turns = turns_of([plan for plan in plans if plan.state == State.ACCEPTED], timezone.now(), steps=False)
    return [
        plan.pk
        for plan in plans
        if plan.state in ON_SITE
        or any(Role.TECHNICIAN in turn.roles and turn.is_for(user) for turn in turns[plan.pk])
    ]


class _Changes:
    """When the pages of some plans last changed."""

    def __init__(self, directory: Directory, plans: Collection[int]) -> None:
        self.directory = directory
        self.groups: dict[int, list[str]] = {plan: [] for plan in plans}
        for plan, group in PlanGroup.objects.filter(plan__in=plans).values_list("plan", "relay_group"):
            if directory.house_of(group):
                self.groups[plan].append(group)
        papers = Plan.objects.filter(pk__in=plans, latest__content__has_key="paper")
        self.on_paper = set(papers.values_list("pk", flat=True))
        self.floor = (
            Event.objects.filter(action__in=CONCERN_EVERY_PAGE).aggregate(last=Max("number"))["last"] or 0
        )
        # Whatever has a position of its own is in a house's sheet, so its other groups count too.
        houses = {directory.house_of(group) for groups in self.groups.values() for group in groups}
        neighbours = [group for house in houses for group in directory.groups_in(house)]
        events = Event.objects.order_by()
        self.of_group = dict(
            events.filter(action__in=event_names.ACTIONS, subject__in=neighbours)
            .values_list("subject")
            .annotate(Max("number"))
        )
        events = events.filter(plan__in=plans)
        self.of_plan = dict(events.values_list("plan").annotate(Max("number")))
        # A plan's state decides whether its groups wait, and whether their positions are hidden.
        for plan, moved in events.filter(after__has_key="state").values_list("plan").annotate(Max("number")):
            for group in self.groups[plan]:
                self.of_group[group] = max(moved, self.of_group.get(group, 0))

    def pages_of(self, plans: Collection[int]) -> dict[str, int]:
        """Address → event, the most needed first: plans and test sheets, then relay houses, then groups."""
        pages = {
            reverse(name, args=[plan]): max(self.of_plan.get(plan, 0), self._last(self.groups[plan]))
            for plan in plans
            for name in ("field:plan", "testing:sheet")
            if plan not in self.on_paper
        }
        groups = {group: self.directory.house_of(group) for plan in plans for group in self.groups[plan]}
        for house in dict.fromkeys(groups.values()):
            pages[self.directory.houses[house]["url"]] = self._last(self.directory.groups_in(house))
        for group, house in groups.items():
            pages[self.directory.groups_in(house)[group]["url"]] = self._last([group])
        return pages

    def _last(self, groups: Iterable[str]) -> int:
        return max([self.floor, *(self.of_group.get(group, 0) for group in groups)])
