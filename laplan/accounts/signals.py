"""How the record of events, which this app may not import, hears of changes to accounts."""

from django.dispatch import Signal

account_changed = Signal()
"""Sent inside the change's transaction with `actor` (None for a command), `action`, `subject`, `before`
and `after`. If a receiver fails, the change is undone."""

account_changing = Signal()
"""Sent before a change with `subject`, `seen_event` and `actions`. The receiver refuses the change if any
of those actions was done to the subject after that event."""
