"""Why a service said no. Pages show the message; the API also gives the status and the code."""

from django.utils.functional import Promise
from django.utils.translation import gettext as _

LONGEST_MESSAGE = 4000


def shortened(message: str, letters: int) -> str:
    """An error may quote what was sent. The middle is cut, since the end often says what to do."""
    return message if len(message) <= letters else f"{message[: letters // 2]}…{message[-letters // 2 :]}"


class ServiceError(Exception):
    status = 400

    def __init__(self, code: str, message: str | Promise, *, field: str | None = None) -> None:
        self.code = code
        self.message = shortened(str(message), LONGEST_MESSAGE)
        super().__init__(self.message)
        self.field = field


class Invalid(ServiceError):
    """Bad input, or a refusal by the rules."""


class Forbidden(ServiceError):
    """The wrong role, person or password."""

    status = 403


class Conflict(ServiceError):
    """The wrong state, an old digest or a stale plan."""

    status = 409


class Changed(Conflict):
    """What was to be overwritten has changed since it was shown. `lines` tell how, up to event `newest`."""

    def __init__(self, lines: list[str], newest: int, code: str = "changed") -> None:
        self.lines = [
            _("This has changed since you opened it, so nothing was saved."),
            *lines,
            _("Read the change, and send it again if you still mean it."),
        ]
        self.newest = newest
        super().__init__(code, " ".join(self.lines))


class TooManyAttempts(ServiceError):
    status = 429


class Busy(ServiceError):
    """The database gave up waiting for a lock."""

    status = 503
    retry_after = 5

    def __init__(self) -> None:
        message = _(
            "Laplan is busy with another change, so nothing was saved. Try again in a moment,"
            " and call whoever runs Laplan if it lasts."
        )
        super().__init__("busy", message)
