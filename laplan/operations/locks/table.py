"""The table of SSB 2022-132, point 2: how points are locked, and how trains may then run."""

from dataclasses import dataclass
from decimal import Decimal

from django.db import models
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy

from laplan.operations.models import Branch
from laplan.plans.models import conditions
from stations.dataset import PointsRow

DRIVES = (1, 2, 3)
DRIVES_ON_OPEN_BLADE = 2
DRIVES_BY_RATIO = {Decimal(n): d for n, d in {"7.5": 1, "9": 1, "12": 2, "14": 2, "19": 2, "26.5": 3}.items()}
"""SODB §2.3, for the usual types of points. Others are settled one by one, so none is interpolated."""

SPEED_WITHOUT_DRIVE = {Branch.STRAIGHT.value: 80, Branch.CURVED.value: 40}


class Case(models.TextChoices):
    ARTIFICIAL_DETECTION = (
        "artificial_detection",
        gettext_lazy("Artificial detection in one position; drives and rods in order"),
    )
    TO_BE_THROWN = (
        conditions.TO_BE_THROWN,
        gettext_lazy("Not centrally secured, and to be thrown; drives and rods in order"),
    )
    NOT_THROWN = (
        "not_thrown",
        gettext_lazy("Not centrally secured, and not to be thrown; drives and rods in order"),
    )
    REMOVED_LATER = (
        "removed_later",
        gettext_lazy("Not to be thrown, and to be removed later; drives and rods in order"),
    )
    NO_DRIVE = "no_drive", gettext_lazy("Drive or rods not fitted")


class Blade(models.TextChoices):
    CLOSED = "closed", gettext_lazy("Closed blade")
    OPEN = "open", gettext_lazy("Open blade")


class Holder(models.TextChoices):
    STATION_MASTER = "stationmaster", pgettext_lazy("key holder", "Station master")
    TECHNICIAN = "technician", pgettext_lazy("key holder", "Signalling staff")


@dataclass(frozen=True)
class Item:
    """What goes on one blade at one drive. Each holder has the key to one padlock on each bolt."""

    blade: Blade
    drive: int | None
    bolts: int
    holders: tuple[Holder, ...]

    @property
    def padlocks(self) -> int:
        return self.bolts * len(self.holders)

    @property
    def words(self) -> str:
        if not self.holders:
            return _("One portable bolt, with a split pin or a padlock")
        if self.bolts > 1:
            return _("Two portable bolts, each with two different padlocks")
        if len(self.holders) > 1:
            return _("One portable bolt with two different padlocks")
        return _("One portable bolt with one padlock")


def checklist(case: str, drives: int) -> list[Item]:
    """The closed blade is locked at every drive, and the open one at the first two."""
    if case == Case.TO_BE_THROWN:
        return [Item(Blade.CLOSED, None, 1, ())]
    counts = {Blade.CLOSED: drives, Blade.OPEN: min(drives, DRIVES_ON_OPEN_BLADE)}
    return [_item(case, blade, drive) for blade, count in counts.items() for drive in range(1, count + 1)]


def _item(case: str, blade: Blade, drive: int) -> Item:
    if drive > 1 or case == Case.ARTIFICIAL_DETECTION:
        return Item(blade, drive, 1, (Holder.TECHNICIAN,))
    return Item(blade, drive, 2 if case == Case.NO_DRIVE else 1, tuple(Holder))


def holders_in(case: str) -> list[Holder]:
    return list(checklist(case, 1)[0].holders)


def running(case: str) -> list[str]:
    if case == Case.TO_BE_THROWN:
        return [_("Shunting only: rangering, indrangering, udrangering and forbirangering.")]
    ways = [_("Normal signalling in the chosen position.")]
    if case == Case.NO_DRIVE:
        limits = _("At most %(straight)s km/h in the straight branch and %(curved)s km/h in the curved one.")
        ways.append(limits % SPEED_WITHOUT_DRIVE)
    if case != Case.ARTIFICIAL_DETECTION:
        ways.append(_("In points outside the interlocking's area: shunting."))
    return ways


def known_drives(points: PointsRow | None) -> int | None:
    """As the register has it, or else as the ratio proposes. None means that someone must count them."""
    if points is None:
        return None
    if points.drives or not points.ratio:
        return points.drives
    return DRIVES_BY_RATIO.get(Decimal(points.ratio.partition(":")[2].replace(",", ".")))
