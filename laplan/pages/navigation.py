"""Which links the header shows to whom. The views guard themselves; this only keeps the header short."""

from dataclasses import dataclass
from functools import cache

from django.urls import NoReverseMatch, reverse
from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _

from laplan.accounts.models import Role

PLANNER, VALIDATOR, TECHNICIAN, STATION_MASTER, COORDINATOR, ADMIN = EVERYONE = tuple(Role)

# URL name, label, and the roles that have it in the bar. Everyone else finds it under "More".
LINKS: list[tuple[str, Promise | str, tuple[Role, ...]]] = [
    ("home", _("Inbox"), EVERYONE),
    ("plans:new", _("New La"), (PLANNER, COORDINATOR)),
    ("field:houses", _("Relay houses"), (TECHNICIAN,)),
    ("testing:stations", _("My stations"), (STATION_MASTER,)),
    ("board:board", _("Board"), (PLANNER, VALIDATOR, TECHNICIAN, STATION_MASTER, COORDINATOR)),
    ("plans:list", _("Plans"), (PLANNER, VALIDATOR, TECHNICIAN)),
    ("board:timeline", _("Timeline"), (PLANNER,)),
    ("lalist:day", _("La list"), (PLANNER, STATION_MASTER, COORDINATOR)),
    ("locks:list", _("Locked points"), (STATION_MASTER,)),
    ("board:archive", _("Archive"), (COORDINATOR,)),
    ("accounts:people", _("People"), (ADMIN,)),
    ("register:index", _("Register"), (VALIDATOR, ADMIN)),
    ("register:revisions", _("Revisions"), (ADMIN,)),
    ("documents:verify", _("Check a PDF"), ()),
    ("api:docs", _("API"), ()),
]
# Links that are of no use to anyone but their own roles.
OWN_ROLES_ONLY = {"plans:new", "testing:stations", "accounts:people"}


@dataclass(frozen=True)
class Link:
    url: str
    label: Promise | str


@cache
def url_of(name: str) -> str:
    try:
        return reverse(name)
    except NoReverseMatch:
        return ""


@cache
def links_for(roles: frozenset[str]) -> tuple[tuple[Link, ...], tuple[Link, ...]]:
    """The links in the bar, and those under "More"."""
    bar, more = [], []
    for name, label, holders in LINKS:
        if not url_of(name):
            continue
        if roles.intersection(holders):
            bar.append(Link(url_of(name), label))
        elif roles and name not in OWN_ROLES_ONLY:
            more.append(Link(url_of(name), label))
    return tuple(bar), tuple(more)


def current_url(links: tuple[Link, ...], path: str) -> str:
    """The link that leads closest to this page."""
    leading = [
        link.url for link in links if path == link.url or (link.url != "/" and path.startswith(link.url))
    ]
    return max(leading, key=len, default="")
