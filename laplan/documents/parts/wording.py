"""Times, places and people as the PDF writes them."""

from collections.abc import Iterable
from datetime import datetime

from django.utils import timezone

from laplan.hkt.km import format_km
from laplan.plans.versions.coordinator import Telling, Way
from laplan.plans.versions.editions import SignatureEntry

UNKNOWN = "ukendt"


def when(moment: datetime | str) -> str:
    """Local time. In the hour that comes twice, it says which."""
    local = timezone.localtime(datetime.fromisoformat(moment) if isinstance(moment, str) else moment)
    twice = local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()
    season = (" sommertid" if local.dst() else " normaltid") if twice else ""
    return f"{local:%d.%m.%Y %H.%M}{season}"


def span(first: str, last: str) -> str:
    """The date is given once if it is the same."""
    start, end = when(first), when(last)
    return start if start == end else f"{start}–{end.removeprefix(start.partition(' ')[0]).strip()}"


def until(ends: str | None) -> str:
    return when(ends) if ends else "indtil videre"


def period(starts: str, ends: str | None) -> str:
    return f"fra {when(starts)} {'til ' if ends else 'og '}{until(ends)}"


def km(metres: int) -> str:
    return format_km(metres).replace(".", ",")


def listed(names: Iterable[str]) -> str:
    """Each name once, in their order."""
    return ", ".join(dict.fromkeys(names))


def receipt(signature: SignatureEntry | None) -> str:
    """Date, initials and company, as the norm asks. Empty until it is signed."""
    return f"{when(signature['at'])}, {signature['initials']}, {signature['company']}" if signature else ""


def told(telling: Telling) -> str:
    recorded = f"; registreret af {telling['recorded_by']}" if telling["recorded_by"] else ""
    return f"{when(telling['at'])}, {telling['coordinator']} {Way(telling['way']).label}{recorded}"


def side(position: str) -> str:
    return {"left": "venstre", "right": "højre"}[position]
