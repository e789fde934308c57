"""The owner's Apprise URLs. They hold secrets, so nothing outside this module sees more than their places."""

import logging
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from django.conf import settings

if TYPE_CHECKING:
    from apprise import NotifyBase

logger = logging.getLogger(__name__)

SETTING = "LAPLAN_ALARM_URLS"
LEVELS = {f"{SETTING}_{level}": level for level in range(1, 10)}
LONGEST_WAIT_MINUTES = 24 * 60


@dataclass(frozen=True)
class Receiver:
    level: int
    number: int

    def __str__(self) -> str:
        return f"URL {self.number} of {SETTING}_{self.level}"

    def due_at(self, unanswered_since: datetime) -> datetime:
        return unanswered_since + (self.level - 1) * timedelta(minutes=settings.ESCALATE_AFTER_MINUTES)

    def send(self, title: str, body: str) -> bool:
        """Neither an exception's text nor Apprise's own is logged: they may quote the URL."""
        import apprise

        service = self._service()
        try:
            taken = service is not None and apprise.Apprise(service, asset=service.asset).notify(
                body, title, apprise.NotifyType.FAILURE, apprise.NotifyFormat.TEXT
            )
        except Exception as error:
            logger.warning("Sending to %s raised %s.", self, type(error).__name__)
            return False
        return bool(taken)

    def _service(self) -> "NotifyBase | None":
        """Apprise takes a second to load, which an installation with no URLs is spared."""
        import apprise

        # With a time limit of its own, Apprise sends from one pool, which a receiver that hangs could fill.
        asset = apprise.AppriseAsset(app_id="Laplan", async_mode=False, service_timeout=0)
        try:
            url = settings.ALARM_URLS[f"{SETTING}_{self.level}"][self.number - 1]
            service = apprise.Apprise.instantiate(url, asset=asset)
        except Exception:
            return None
        return service if service is not None and 0 <= (service.port or 0) < 2**16 else None


def receivers() -> list[Receiver]:
    """The lowest level first."""
    return [
        Receiver(level, number)
        for name, level in LEVELS.items()
        for number in range(1, len(settings.ALARM_URLS.get(name, ())) + 1)
    ]


def setting_problems() -> list[str]:
    """Why Laplan must not start: an alarm would not reach those that the owner means it to."""
    problems = [
        f"{name} names no level. The levels are {SETTING}_1 to {SETTING}_{len(LEVELS)}."
        for name, urls in settings.ALARM_URLS.items()
        if urls and name not in LEVELS
    ]
    problems += [
        f"{receiver} cannot be used: Apprise does not know the service, or a part is missing or wrong."
        for receiver in receivers()
        if receiver._service() is None
    ]
    if not 0 < settings.ESCALATE_AFTER_MINUTES <= LONGEST_WAIT_MINUTES:
        problems.append(f"LAPLAN_ESCALATE_AFTER_MINUTES must be above 0 and at most {LONGEST_WAIT_MINUTES}.")
    return problems
