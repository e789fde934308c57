"""How higher layers hear of work for them. Each is sent inside the transaction that causes it."""

from django.dispatch import Signal

edition_issued = Signal()
"""With `edition`: a sealed PDF is due."""

notified = Signal()
"""Notifications have been stored: e-mail is due."""

watched = Signal()
"""With `assessed`: the alerts are up to date, and the write is about to commit."""

recorded = Signal()
"""Events have been recorded, and the write is about to commit: bring up to date what follows from them."""

lock_awaited = Signal()
"""With `seconds`: a writer has got the writers' lock, or has given up."""
