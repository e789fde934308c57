"""What each event is called on screen and in the PDF."""

from django.utils.translation import gettext_lazy as _

ACTIONS = {
    "create": _("Plan made"),
    "edit": _("Plan edited"),
    "recalculate": _("Plan recalculated"),
    "set_by_hand": _("Group set by hand"),
    "cancel": _("Plan cancelled"),
    "sign": _("Plan signed"),
    "validate": _("Plan validated"),
    "reject": _("Plan rejected"),
    "confirm_locks": _("Locked points confirmed"),
    "begin": _("Switching begun"),
    "replaced": _("Plan replaced"),
    "found": _("Group found"),
    "position": _("Position recorded"),
    "report": _("Position reported outside a plan"),
    "reopen": _("Groups sent back to the technician"),
    "sign_switching": _("Switching signed"),
    "note_deviations": _("Deviations noted"),
    "record_cause": _("Cause recorded"),
    "readings": _("Readings entered"),
    "sign_copy": _("Relay house copy signed"),
    "accept": _("Plan accepted"),
    "receive": _("Lifting received"),
    "change_period": _("Period changed"),
    "alert": _("Alert raised"),
    "close_alert": _("Alert closed"),
    "acknowledge": _("Notification acknowledged"),
}
"""An app that records other actions adds their names when it is ready."""


def action_label(action: str) -> str:
    return str(ACTIONS.get(action, action))
