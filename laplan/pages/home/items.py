"""What each kind of waiting work is called, and the one action that it offers."""

from dataclasses import dataclass
from typing import NamedTuple

from django.urls import reverse
from django.utils.functional import Promise
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from laplan.operations.overview.inbox import Item, Kind, Urgency


class Offer(NamedTuple):
    title: Promise | str
    label: Promise | str
    view: str
    posts: bool = False


OFFERS = {
    Kind.ALERT: Offer(_("Alert"), _("See the alert"), "board:board"),
    Kind.FOLLOW_UP: Offer(_("Follow-up plan needed"), _("Make a follow-up plan"), "plans:follow_up", True),
    Kind.DRAFT: Offer(_("Draft to sign"), _("Read and sign"), "plans:detail"),
    Kind.REJECTED: Offer(_("Rejected by the validator"), _("Mend the plan"), "plans:detail"),
    Kind.CAUSE: Offer(_("Deviation with an open cause"), _("Record the cause"), "plans:cause"),
    Kind.OVERDUE: Offer(_("A La is overdue"), _("Lift or extend"), "plans:condition"),
    Kind.SUPERSEDED: Offer(_("A new La has taken its place"), _("Lift the old La"), "plans:lift"),
    Kind.RESTORE: Offer(_("Groups that no La needs"), _("Restore them"), "plans:lift"),
    Kind.VALIDATE: Offer(_("Plan to validate"), _("Check the calculation"), "plans:review"),
    Kind.SWITCH: Offer(_("Plan to switch"), _("Begin switching"), "field:plan"),
    Kind.GO_ON_SWITCHING: Offer(_("Switching is under way"), _("Go on switching"), "field:plan"),
    Kind.INDICATOR: Offer(_("Test with the indicator"), _("Open the test sheet"), "testing:sheet"),
    Kind.COPIES: Offer(_("Relay house copies"), _("Sign the copies"), "testing:sheet"),
    Kind.INSPECTION: Offer(_("Inspection of locked points"), _("Record the inspection"), "locks:detail"),
    Kind.LOCKS: Offer(_("Locked points to confirm"), _("Confirm the locks"), "locks:confirm"),
    Kind.NOTE: Offer(_("Deviations to note"), _("Note the deviations"), "testing:sheet"),
    Kind.TEST: Offer(_("Plan to test and accept"), _("Open the test sheet"), "testing:sheet"),
    Kind.TRANSITION: Offer(_("La in a transition area"), _("Record what is agreed"), "transitions:plan"),
    Kind.RECEIVE: Offer(_("Lifting handed over to you"), _("Confirm receipt"), "plans:receive", True),
    Kind.APPROVAL: Offer(
        _("A validator approval is about to lapse"), _("Open the person"), "accounts:person"
    ),
    Kind.REPLAN: Offer(
        _("A signed La cannot be carried out as planned"), _("Cancel or edit the plan"), "plans:detail"
    ),
    Kind.RETEST: Offer(_("Routes to test again"), _("Open the test sheet"), "testing:sheet"),
    Kind.LOOK: Offer(_("Relay groups to look at"), _("See the groups"), "plans:detail"),
    Kind.MEND_LOCK: Offer(_("A lock must be mended and inspected"), _("See the plan"), "plans:detail"),
    Kind.CHANGE: Offer(_("A La cannot be calculated"), _("Change the La"), "plans:condition"),
    Kind.REGISTER: Offer(_("Draft of the register"), _("Review the draft"), "register:draft"),
}
BADGES = {
    Urgency.DANGER: ("danger", _("Danger")),
    Urgency.NOW: ("warn", _("Now")),
}


@dataclass(frozen=True)
class Line:
    item: Item
    offer: Offer
    url: str
    tone: str
    badge: Promise | str


def line_for(item: Item) -> Line:
    offer = OFFERS[item.kind]
    if item.mended_by:
        offer = Offer(offer.title, _("Open plan %(number)s") % {"number": item.mended_by}, "plans:detail")
        url = reverse(offer.view, args=[item.mended_by.pk])
    elif item.kind == Kind.ALERT:
        url = f"{reverse(offer.view)}#alert-{item.target}"
    elif offer.view == "plans:lift":
        query = {"condition": [str(each.pk) for each in item.conditions], "restore": list(item.groups)}
        url = f"{reverse(offer.view)}?{urlencode(query, doseq=True)}"
    else:
        url = reverse(offer.view, args=[item.target])
    return Line(item, offer, url, *BADGES.get(item.urgency, ("", "")))
