"""The railway of a revision. A uid stands for one network, also in a draft, so each process may keep it."""

from functools import lru_cache
from uuid import UUID

from django.utils.translation import gettext as _

from laplan.errors import Conflict
from laplan.plans.network.railway import Railway
from stations import revisions
from stations.dataset import Dataset
from stations.models import Revision


def current_revision() -> Revision:
    revision = revisions.current()
    if revision is None:
        raise Conflict("no_network", _("The register is empty. Import and publish a network first."))
    return revision


def railway_of(revision: Revision) -> Railway:
    """If a draft has been edited since it was read, `revision` is read again."""
    while True:
        try:
            return railway_by_uid(revision.uid)
        except Revision.DoesNotExist:
            revision.refresh_from_db()


def current_railway() -> Railway:
    return railway_of(current_revision())


def railway_by_uid(uid: UUID) -> Railway:
    kept = _kept(uid)
    if not kept:
        stored = Revision.objects.filter(uid=uid)
        dataset = revisions.load(stored.get())
        stored.get()  # An edit between two of the tables would have taken the uid away.
        kept.append(Railway(dataset))
    return kept[0]


def keep_railway(revision: Revision, dataset: Dataset) -> None:
    """Spare this process the loading of what it has just stored."""
    _kept(revision.uid).append(Railway(dataset))


@lru_cache(maxsize=4)
def _kept(_uid: UUID) -> list[Railway]:
    return []
