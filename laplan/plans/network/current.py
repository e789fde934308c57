"""The railway of a revision. Not even a draft is changed in place, so each process may keep it."""

from functools import lru_cache
from uuid import UUID

from django.utils.translation import gettext as _

from laplan.errors import Conflict
from laplan.plans.network.railway import Railway
from stations import revisions
from stations.models import Revision


def current_revision() -> Revision:
    revision = revisions.current()
    if revision is None:
        raise Conflict("no_network", _("The register is empty. Import and publish a network first."))
    return revision


def railway_of(revision: Revision) -> Railway:
    return railway_by_uid(revision.uid)


def current_railway() -> Railway:
    return railway_of(current_revision())


@lru_cache(maxsize=4)
def railway_by_uid(uid: UUID) -> Railway:
    return Railway(revisions.load(Revision.objects.get(uid=uid)))
