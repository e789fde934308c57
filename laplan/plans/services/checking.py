"""The paths that a validator has gone through. It is their own bookmark: validating does not wait for it."""

from django.utils.translation import gettext as _

from laplan.accounts.models import User
from laplan.errors import Invalid
from laplan.plans.models import Event, Plan
from laplan.plans.network.current import railway_of
from laplan.plans.record import ledger
from laplan.plans.record.event_names import PATH_CHECKED
from laplan.plans.services.steps import acting
from laplan.plans.versions.paths import paths_of
from laplan.plans.workflow import Action


def _subject(plan: Plan) -> str:
    return f"{plan.number}/{plan.version.number}"


def checked_by(person: User, plan: Plan) -> set[int]:
    """The keys of paths in the plan's present version."""
    events = Event.objects.filter(action=PATH_CHECKED, subject=_subject(plan), username=person.username)
    newest = {after["path"]: after["checked"] for after in events.values_list("after", flat=True)}
    return {key for key, checked in newest.items() if checked}


def check_path(*, actor: User, plan: Plan, digest: str, path: int, checked: bool) -> Plan:
    """The event is not among the plan's own, so its PDF does not list it."""
    with acting(actor, plan, Action.VALIDATE, digest=digest) as plan:
        if path not in {each.key for each in paths_of(plan.content, railway_of(plan.version.revision))}:
            raise Invalid("invalid_request", _("The plan has no such path. Reload the page."))
        if checked != (path in checked_by(actor, plan)):
            after = {"path": path, "checked": checked}
            ledger.record(actor=actor, action=PATH_CHECKED, subject=_subject(plan), after=after)
    return plan
