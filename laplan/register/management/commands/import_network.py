from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import translation

from laplan.accounts.models import User
from laplan.errors import ServiceError
from laplan.plans.network.current import railway_of
from laplan.register.publishing import load_network
from laplan.register.review import HARMLESS, Review
from stations import revisions
from stations.diff import difference
from stations.reading import inspect_network

REFUSED, UNREADABLE = 1, 2


class Command(BaseCommand):
    help = (
        "Load a network: all of it or nothing. It is published for training at once, unless the current "
        "revision is approved for operation; then it becomes a draft for a second person to approve."
    )
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("path", type=Path, help="a folder or zip of CSV files, or a workbook")
        parser.add_argument("--draft", action="store_true", help="leave it as a draft")
        parser.add_argument("--by", metavar="USERNAME", help="your account, which then cannot approve it")
        parser.add_argument("--note", default="", help="what is new in it")
        parser.add_argument("--braking-source", default="", help="where its braking table comes from")

    @translation.override("en")
    def handle(self, *args: Any, **options: Any) -> None:
        path, actor = Path(options["path"]), _account(options["by"])
        reading = inspect_network(path)
        for warning in reading.warnings:
            self.stderr.write(f"Warning: {warning}", self.style.WARNING)
        if reading.dataset is None:
            errors = "\n".join(str(error) for error in reading.errors)
            raise CommandError(f"Nothing was imported from {path}:\n{errors}", returncode=UNREADABLE)
        current = revisions.current()
        is_same = current and not difference(railway_of(current).dataset, reading.dataset)
        if is_same and not (options["draft"] or options["braking_source"]):
            self.stdout.write(f"Revision {current} already holds this network. Nothing was changed.")
            return
        try:
            review = load_network(
                actor=actor,
                dataset=reading.dataset,
                warnings=reading.warnings,
                note=options["note"],
                braking_source=options["braking_source"],
                as_draft=options["draft"],
            )
        except ServiceError as error:
            message = f"Nothing was imported. {error.message}"
            if error.code.startswith("drops_"):
                message += " With --draft the network is stored without being published."
            raise CommandError(message, returncode=REFUSED) from error
        self._report(review)

    def _report(self, review: Review) -> None:
        dataset, write = review.railway.dataset, self.stdout.write
        write(
            f"Imported {len(dataset.intervals)} intervals, {len(dataset.relay_groups)} relay groups "
            f"and {len(dataset.routes)} routes."
        )
        if not review.revision.is_draft:
            write(f"Published as revision {review.revision}, for training. It can be planned on now.")
            for effect in review.conditions + review.plans:
                if effect.outcome not in HARMLESS:
                    write(f"{effect.subject}: {effect.outcome.label}. {effect.detail}")
            return
        if not review.may_be_training:
            write(f"Revision {review.current} is approved for operation, and stays in use.")
        write(f"Left as draft {review.draft.pk}, for a second person to approve under Revisions.")


def _account(username: str | None) -> User | None:
    if username is None:
        return None
    user = User.objects.filter(username__iexact=username, is_active=True).first()
    if user is None:
        raise CommandError(f"There is no active account {username!r}.", returncode=REFUSED)
    return user
