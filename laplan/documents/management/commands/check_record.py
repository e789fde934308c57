from typing import Any

from django.core.management.base import BaseCommand, CommandError

from laplan.plans import audit
from laplan.plans.models import Event


class Command(BaseCommand):
    help = "Check the event chain, and that the events reproduce the recorded positions."

    def handle(self, *args: Any, **options: Any) -> None:
        if faults := audit.faults():
            raise CommandError("\n".join(["The record is not whole.", *faults]))
        last = Event.objects.last()
        self.stdout.write("The record is whole." + (f" Event {last.number} has hash {last.hash}." if last else ""))
