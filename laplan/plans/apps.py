from typing import Any

from django.apps import AppConfig
from django.utils import timezone


class PlansConfig(AppConfig):
    name = "laplan.plans"

    def ready(self) -> None:
        from laplan.accounts.signals import account_changed, account_changing
        from laplan.plans.signals import recorded
        from laplan.plans.unseen import require_account_seen

        account_changed.connect(_record_account_change)
        account_changing.connect(require_account_seen)
        recorded.connect(_keep_watch)


def _keep_watch(**_rest: Any) -> None:
    from laplan.plans.signals import watched
    from laplan.plans.watch import Watch

    watch = Watch(timezone.now())
    watch.store()
    watched.send(Watch, assessed=watch.assessed)


def _record_account_change(
    actor: Any, action: str, subject: Any, before: Any, after: Any, **_rest: Any
) -> None:
    from laplan.plans.record import ledger

    with ledger.writing():
        ledger.record(actor=actor, action=action, subject=subject.username, before=before, after=after)
