"""Setting up a training installation, or finding it as it was left."""

from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.db import connection, transaction
from django.test import override_settings
from django.utils import translation

from laplan import folders
from laplan.accounts.models import User
from laplan.accounts.services import record_as_it_stands
from laplan.demo.people import ACCOUNTS, PASSWORD, make_people
from laplan.documents import keys
from laplan.hosting import database
from laplan.hosting.models import DemoMark
from laplan.hosting.secret import make_missing_keys
from laplan.plans.record import account_audit
from stations import revisions
from stations.dataset import Dataset
from stations.models import Revision

SEAL_NAME = "Laplan demo (kun til øvelse)"
# Making the plans takes dozens of signatures, and the password is no secret.
QUICK_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]


class DemoRefused(Exception):
    pass


def set_up(*, url: str, network: Dataset | None) -> None:
    mark = settings.DATA_DIR / folders.DEMO_FILE
    settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
    _refuse_real_installation(mark)
    mark.write_text(f"{url}\n")
    settings.BASE_URL = url
    make_missing_keys(SEAL_NAME)
    database.migrate()
    with transaction.atomic():
        if not database.is_demo():
            _fill(network)
        elif network:
            _change_network(network)
        for person in account_audit.unrecorded().filter(username__in=ACCOUNTS):
            record_as_it_stands(person)
    connection.close()


def _refuse_real_installation(mark: Path) -> None:
    """A real installation gets no public passwords, and its seal is never put on a training plan."""
    real_people = database.has_rows(User) and not database.is_demo()
    real_seal = keys.seal_path().exists() and not mark.exists()
    if real_people or real_seal:
        what = "The database has accounts" if real_people else f"{settings.DATA_DIR} has a seal key"
        raise DemoRefused(
            f"{what} that the demo did not make, so this looks like a real installation. Nothing was changed."
            " Set LAPLAN_DATA to a new folder, and DATABASE_URL to an empty database or to nothing."
        )


def _fill(network: Dataset | None) -> None:
    DemoMark.objects.create()
    with override_settings(PASSWORD_HASHERS=QUICK_HASHERS), translation.override(settings.LANGUAGE_CODE):
        people = make_people()
        if network:
            _change_network(network)
        elif revisions.current() is None:
            from laplan.demo.network import BRAKING_SOURCE, training_network
            from laplan.demo.plans import make_plans

            _publish(training_network(), BRAKING_SOURCE)
            make_plans(people)
    User.objects.update(password=make_password(PASSWORD))


def _change_network(network: Dataset) -> None:
    published = Revision.objects.filter(number__isnull=False).order_by("-number")
    current = published.first()
    if current and revisions.load(current) == network:
        return
    if not apps.get_model("plans", "Plan").objects.exists():
        _publish(network)
    elif not any(revisions.load(revision) == network for revision in published):
        raise DemoRefused(
            f"The demo in {settings.DATA_DIR} has plans on another network. Set LAPLAN_DATA to a new folder,"
            " or start it without --network and import the network as a new revision."
        )


def _publish(network: Dataset, braking_source: str = "") -> None:
    draft = revisions.store_draft(
        dataset=network, based_on=revisions.current(), braking_source=braking_source
    )
    revisions.publish(revision=draft)
