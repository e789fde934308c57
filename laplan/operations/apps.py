from typing import Any

from django.apps import AppConfig
from django.conf import settings
from django.utils.translation import gettext_lazy as _

ACTIONS = {
    "issue_list": _("La list issued"),
    "correct_list": _("La list corrected"),
    "first_listed": _("Entered in the La list"),
    "add_entry": _("Entry added to the La list"),
    "withdraw_entry": _("Entry withdrawn from the La list"),
    "register_lock": _("Lock registered"),
    "release_lock": _("Lock released"),
    "inspect_lock": _("Lock inspected"),
    "send_inspection": _("Inspection report sent"),
    "transition_agreement": _("Agreement with the traffic controller"),
    "transition_level_2": _("Word that the La is handled in level 2"),
    "transition_announced": _("Word to the traffic controller that the La is announced"),
    "acknowledge_alarm": _("Alarm acknowledged"),
    "hand_over_shift": _("Shift handed over"),
    "take_over_shift": _("Shift handover acknowledged"),
}


class OperationsConfig(AppConfig):
    name = "laplan.operations"

    def ready(self) -> None:
        from laplan.documents import la_numbers
        from laplan.operations.la_list.numbers import numbers_at
        from laplan.operations.locks.concerns import lock_concerns
        from laplan.plans import signals, watch
        from laplan.plans.record import event_names

        event_names.ACTIONS.update(ACTIONS)
        la_numbers.register(numbers_at)
        watch.SOURCES.append(lock_concerns)
        signals.notified.connect(_mail_notifications)
        signals.watched.connect(_follow_with_alarms)
        signals.recorded.connect(_correct_la_lists)
        signals.edition_issued.connect(_correct_la_lists)


def _correct_la_lists(edition: Any = None, **_rest: Any) -> None:
    """In the transaction of the cause. An edition shows the letters that were given by its own time."""
    from laplan.operations.la_list.corrections import correct_issued_lists

    correct_issued_lists(edition.issued_at if edition else None)


def _follow_with_alarms(assessed: Any, **_rest: Any) -> None:
    from laplan.operations.alarms.raising import follow

    follow(assessed)


def _mail_notifications(**_rest: Any) -> None:
    if settings.EMAIL_ENABLED:
        from laplan.background import enqueue
        from laplan.operations.tasks import send_new_notifications

        enqueue(send_new_notifications)
