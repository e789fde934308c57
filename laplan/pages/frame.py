"""What base.html shows around every page. Each part is worked out only if the template asks for it."""

from functools import cached_property

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from laplan.accounts import policy
from laplan.accounts.models import Role, User
from laplan.operations.overview.board import to_acknowledge
from laplan.pages import navigation
from laplan.pages.common import current_revision
from laplan.training import is_training


class Frame:
    def __init__(self, request: HttpRequest) -> None:
        self.request = request

    @cached_property
    def menu(self) -> SafeString:
        bar, more = navigation.links_for(frozenset(getattr(self.request.user, "roles", ())))
        current = navigation.current_url(bar + more, self.request.path)
        return render_to_string("parts/menu.html", {"bar": bar, "more": more, "current": current})

    @cached_property
    def is_technician(self) -> bool:
        return Role.TECHNICIAN in getattr(self.request.user, "roles", ())

    @cached_property
    def passkeys(self) -> bool:
        return policy.passkeys_on()

    @cached_property
    def provider(self) -> str:
        return policy.provider_name()

    @cached_property
    def training(self) -> bool:
        revision = current_revision(self.request)
        return revision is None or is_training(approved=revision.operational)

    @cached_property
    def notifications_url(self) -> str:
        return navigation.url_of("board:notifications")

    @cached_property
    def unacknowledged(self) -> int:
        user = self.request.user
        return to_acknowledge(user).count() if isinstance(user, User) else 0


def frame(request: HttpRequest) -> dict[str, Frame]:
    """Context processor."""
    return {"frame": Frame(request)}
