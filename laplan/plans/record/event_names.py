"""The kinds of event that evidence is read from, and what each event is called on screen and in the PDF."""

from django.utils.translation import gettext_lazy as _

POSITION = "position"
UNRECORDED_REPORT = "unrecorded_report"
EXCHANGE = "exchange"
EXCHANGE_SET = "exchange_set"
RAISE_UNREPORTED = "raise_unreported"
DRIVER_REPORT = "driver_report"
ROUTES_CHANGED = "routes_changed"
RESTORED = "restored"
LATER_PDF = "later_pdf"
INSPECTION = "inspect_lock"
PAPER_PLAN = "enter_existing"
COPY = "copy"
REPEAT = "repeat"
COORDINATOR_TOLD = "coordinator_told"
LA_CORRECTED = "correct_la"
OLD_ENDED = "old_ended"
OLD_STAYS = "old_stays"
ATTACH = "attach"
DETACH = "detach"
PATH_CHECKED = "path_checked"

ACCOUNT_ACTIONS = {
    "user_created": _("Person added"),
    "user_changed": _("Person changed"),
    "user_activated": _("Person activated"),
    "user_deactivated": _("Person deactivated"),
    "approval_added": _("Validator approval added"),
    "approval_ended": _("Validator approval withdrawn"),
    "password_changed": _("Password changed"),
    "password_reset": _("Password reset"),
    "reset_link_given": _("Password link made"),
    "token_issued": _("API token made"),
    "token_revoked": _("API token revoked"),
    "passkey_added": _("Passkey added"),
    "passkey_removed": _("Passkey removed"),
    "identity_tied": _("Connected to single sign-on"),
    "identity_untied": _("Connection to single sign-on removed"),
}
"""Only administrators may read these."""

ACTIONS = {
    "create": _("Plan made"),
    COPY: _("Copied from a plan"),
    REPEAT: _("Made a night in a series"),
    "edit": _("Plan edited"),
    "recalculate": _("Plan recalculated"),
    "set_by_hand": _("Group set by hand"),
    "cancel": _("Plan cancelled"),
    ATTACH: _("File attached"),
    DETACH: _("Attachment removed"),
    PATH_CHECKED: _("Path ticked or unticked by a validator"),
    "sign": _("Plan signed"),
    "validate": _("Plan validated"),
    COORDINATOR_TOLD: _("Fault coordinator told"),
    "reject": _("Plan rejected"),
    "confirm_locks": _("Locked points confirmed"),
    "begin": _("Switching begun"),
    "replaced": _("Plan replaced"),
    "found": _("Group found"),
    POSITION: _("Position recorded"),
    "report": _("Position reported outside a plan"),
    "correction": _("Finding corrected"),
    EXCHANGE: _("Relay group exchanged"),
    EXCHANGE_SET: _("New relay group set"),
    RAISE_UNREPORTED: _("A raise was ordered, and not reported before the plan was replaced"),
    DRIVER_REPORT: _("Reading reported by a driver"),
    ROUTES_CHANGED: _("Routes changed by a revision"),
    RESTORED: _("Backup restored"),
    LATER_PDF: _("PDF from after the backup taken in"),
    UNRECORDED_REPORT: _("Report kept, but not recorded as the position"),
    "confirmed_by_phone": _("Raised offline, on the coordinator's word by phone"),
    "reopen": _("Groups sent back to the technician"),
    "sign_switching": _("Switching signed"),
    "note_deviations": _("Deviations noted"),
    "record_cause": _("Cause recorded"),
    "readings": _("Readings entered"),
    "sign_copy": _("Relay house copy signed"),
    "accept": _("Plan accepted"),
    OLD_ENDED: _("Old La ended"),
    OLD_STAYS: _("Old La not ended"),
    LA_CORRECTED: _("La corrected and signed anew"),
    "receive": _("Lifting received"),
    "change_period": _("Period changed"),
    "alert": _("Alert raised"),
    "close_alert": _("Alert closed"),
    "acknowledge": _("Notification acknowledged"),
    PAPER_PLAN: _("La entered from a paper plan"),
    "revision_drafted": _("Draft revision made"),
    "revision_edited": _("Draft revision edited"),
    "revision_derived": _("Routes derived anew in a draft revision"),
    "revision_discarded": _("Draft revision discarded"),
    "revision_published": _("Revision published for training"),
    "revision_approved": _("Revision approved for operation"),
    **ACCOUNT_ACTIONS,
}
"""An app that records other actions adds their names when it is ready."""


def action_label(action: str) -> str:
    return str(ACTIONS.get(action, action))
