"""The railway of a published revision. It never changes, so each process may keep it."""

from functools import lru_cache
from uuid import UUID

from django.utils.translation import gettext as _

from laplan.errors import Conflict
from laplan.plans.railway import Railway
from stations import revisions
from stations.models import Revision


def current_revision() -> Revision:
    revision = revisions.current()
    if revision is None:
        raise Conflict("no_network", _("The register is empty. Import and publish a network first."))
    return revision


def railway_of(revision: Revision) -> Railway:
    if revision.published_at is None:
        return Railway(revisions.load(revision))
    return _published(revision.uid)


def current_railway() -> Railway:
    return railway_of(current_revision())


@lru_cache(maxsize=3)
def _published(uid: UUID) -> Railway:
    return Railway(revisions.load(Revision.objects.get(uid=uid)))
