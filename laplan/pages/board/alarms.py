"""The alarms on the board. Every open board sounds them; a coordinator acknowledges."""

from dataclasses import dataclass
from datetime import datetime

from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from laplan.accounts.models import Role
from laplan.operations.alarms.sending import next_level
from laplan.operations.alarms.services import acknowledge_alarms
from laplan.operations.models import Alarm
from laplan.pages.board.forms import listed_ids
from laplan.pages.common import Request, role_required


@dataclass(frozen=True)
class Level:
    """How far an alarm has got with one level's receivers."""

    number: int
    receivers: int
    taken: int
    sent_at: datetime | None


@dataclass(frozen=True)
class AlarmRow:
    alarm: Alarm

    @property
    def levels(self) -> list[Level]:
        messages, found = self.alarm.messages.all(), []
        for number in sorted({each.level for each in messages}):
            own = [each for each in messages if each.level == number]
            times = [each.sent_at for each in own if each.sent_at]
            found.append(Level(number, len(own), len(times), min(times, default=None)))
        return found

    @property
    def next_level(self) -> tuple[int, datetime] | None:
        return next_level(self.alarm)


def alarms_on_board() -> dict[str, object]:
    standing = list(Alarm.objects.standing().select_related("acknowledged_by").prefetch_related("messages"))
    return {
        "sounding": [AlarmRow(each) for each in standing if each.is_sounding],
        "acknowledged": [each for each in standing if not each.is_sounding],
    }


@require_POST
@role_required(Role.COORDINATOR)
def acknowledge(request: Request) -> HttpResponse:
    """Only those that were shown: one that has come since goes on sounding."""
    acknowledge_alarms(actor=request.user, alarms=Alarm.objects.filter(pk__in=listed_ids(request.POST)))
    return redirect("board:board")
