"""Whether a session has shown its second factor, and ending a person's sessions."""

from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.models import Session
from django.http import HttpRequest

from laplan.accounts import policy
from laplan.accounts.models import User

PASSKEY_SHOWN = "passkey_shown"


def note_passkey(request: HttpRequest) -> None:
    request.session.cycle_key()
    request.session[PASSKEY_SHOWN] = True


def lacks_passkey(request: HttpRequest) -> bool:
    """However the session began, and also if it began before passkeys were required."""
    return policy.passkey_required() and not request.session.get(PASSKEY_SHOWN)


def end_sessions(user: User, but: str | None = None) -> None:
    sessions = Session.objects.exclude(pk=but or "")
    theirs = [each.pk for each in sessions if each.get_decoded().get(SESSION_KEY) == str(user.pk)]
    Session.objects.filter(pk__in=theirs).delete()
