"""The register's relay houses and groups, as the technician's pages list them."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

from django.http import Http404
from django.urls import reverse
from django.utils.html import format_html

from laplan.pages.common import Request, current_revision
from laplan.plans.network.current import railway_of
from laplan.plans.network.railway import Railway
from laplan.plans.sorting import natural
from stations.dataset import RelayGroupRow


class Directory:
    """The houses and groups of one published network, in the order of the racks."""

    def __init__(self, railway: Railway) -> None:
        self.houses = {
            row.relay_house: {
                "id": row.relay_house,
                "name": row.name or row.relay_house,
                "station": railway.station_names[row.station],
                "url": reverse("field:house", args=[row.relay_house]),
            }
            for row in sorted(railway.relay_houses.values(), key=lambda row: natural(row.name))
        }
        self.railway = railway
        self._members = defaultdict(list)
        for row in railway.relay_groups.values():
            self._members[row.relay_house].append(row)
        self._racks: dict[str, dict[str, dict[str, str]]] = {}

    def groups_in(self, house: str) -> dict[str, dict[str, str]]:
        if house not in self.houses:
            raise Http404
        if house not in self._racks:
            rows = sorted(self._members[house], key=lambda row: (natural(row.field), natural(row.shelf)))
            self._racks[house] = {row.relay_group: self._entry(row) for row in rows}
        return self._racks[house]

    def _entry(self, row: RelayGroupRow) -> dict[str, str]:
        """With the markup that lists repeat for every group, made once."""
        name, place = row.relay_group, f"{row.field}.{row.shelf}"
        url = reverse("field:group", args=[name])
        words = format_html("<b>{}</b> {}", place, name)
        return {
            "id": name,
            "place": place,
            "kind": row.kind,
            "sections": self._sections(name),
            "url": url,
            "words": words,
            "tile": format_html('<li><a href="{}">{}</a></li>', url, words),
            "option": format_html('<option value="{0}">{1} · {0}</option>', name, place),
        }

    def names(self, houses: Iterable[str]) -> list[str]:
        return [self.houses[each]["name"] if each in self.houses else each for each in dict.fromkeys(houses)]

    def house_of(self, group: str) -> str:
        """Empty for a group that is not in the register."""
        row = self.railway.relay_groups.get(group)
        return row.relay_house if row else ""

    def _sections(self, group: str) -> str:
        intervals = self.railway.network.intervals_of_group.get(group, ())
        return ", ".join(
            dict.fromkeys(self.railway.intervals[each.id].isolation or each.id for each in intervals)
        )


_cached = lru_cache(maxsize=2)(Directory)


def directory_for(request: Request) -> Directory:
    revision = current_revision(request)
    if revision is None:
        raise Http404
    return _cached(railway_of(revision))
