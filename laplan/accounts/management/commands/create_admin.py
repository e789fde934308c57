from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser

from laplan.accounts import links, services
from laplan.accounts.models import Role
from laplan.errors import ServiceError

DETAILS = ["name", "initials", "company", "phone"]


class Command(BaseCommand):
    help = "Add an administrator, and print a one-time link where they choose their password."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        for detail in DETAILS:
            parser.add_argument(f"--{detail}", required=True)
        parser.add_argument("--email", default="")

    def handle(self, *args: Any, **options: Any) -> None:
        details = {name: options[name] for name in ["username", *DETAILS, "email"]}
        try:
            user = services.create_user(actor=None, roles=[Role.ADMIN], **details)
        except ServiceError as error:
            raise CommandError(error.message) from None
        self.stdout.write(f"Added {user.username}. Choose the password within 24 hours at:")
        self.stdout.write(settings.BASE_URL + links.reset_path(user))
