"""What must hold before a web server, a worker or beat may start."""

import ctypes.util
import logging
import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from celery import signals
from django.conf import settings
from django.core import checks
from django.core.exceptions import ImproperlyConfigured
from django.core.signals import request_started
from django.db import Error, connections

from laplan import folders
from laplan.accounts import policy
from laplan.documents import keys
from laplan.hosting import database
from laplan.hosting.secret import key_problems
from laplan.operations.alarms.receivers import setting_problems

logger = logging.getLogger(__name__)

RENEW_WITHIN = timedelta(days=30)
NO_PANGO = (
    "Pango was not found, and PDFs cannot be made without it."
    " On Debian or Ubuntu, install libpango-1.0-0, libpangoft2-1.0-0 and libharfbuzz-subset0."
)
DEMO_REFUSED = (
    "This data is a demo's, and its accounts have a public password. Serve it with `laplan demo`,"
    " and give a real installation its own LAPLAN_DATA and database."
)


def check_web() -> None:
    if problems := key_problems() + setting_problems() + policy.setting_problems():
        raise ImproperlyConfigured(" ".join(["Laplan will not start.", *problems]))
    if warning := _expiry_warning():
        logger.warning(warning)
    if not ctypes.util.find_library("pangoft2-1.0"):
        logger.warning(NO_PANGO)
    if not settings.DEMO:
        if (settings.DATA_DIR / folders.DEMO_FILE).exists():
            raise ImproperlyConfigured(DEMO_REFUSED)
        request_started.connect(_refuse_demo_data)
        _refuse_demo_data()
        connections.close_all()


def _refuse_demo_data(**_signal: Any) -> None:
    """A database that is down is no reason not to start. The question is then put before each request."""
    try:
        demo = database.is_demo()
    except Error:
        return
    if demo:
        raise ImproperlyConfigured(DEMO_REFUSED)
    request_started.disconnect(_refuse_demo_data)


def _expiry_warning() -> str:
    """An expired certificate still seals, because a plan must not wait for it. PDF readers will object."""
    expires = keys.load_seal()[1][0].not_valid_after_utc
    if expires - datetime.now(UTC) > RENEW_WITHIN:
        return ""
    return f"The seal certificate's last day is {expires:%Y-%m-%d}. Renew it with `laplan install_seal`."


@checks.register(checks.Tags.security, deploy=True)
def check_deployment(**_arguments: Any) -> list[checks.CheckMessage]:
    found: list[checks.CheckMessage] = [checks.Error(text, id="hosting.E001") for text in key_problems()]
    if not found and (warning := _expiry_warning()):
        found.append(checks.Warning(warning, id="hosting.W001"))
    found += [checks.Error(text, id="hosting.E003") for text in setting_problems()]
    found += [checks.Error(text, id="hosting.E010") for text in policy.setting_problems()]
    if settings.DEMO:
        found.append(checks.Error(DEMO_REFUSED, id="hosting.E002"))
    return found


@signals.worker_init.connect
@signals.beat_init.connect
def check_celery(**_signal: Any) -> None:
    problems = key_problems() + setting_problems()
    if not settings.CELERY_BROKER_URL:
        problems.append(
            "CELERY_BROKER_URL is not set. Without a broker the web server runs the tasks itself."
        )
    if problems:
        # Celery logs an ordinary exception from a signal handler and carries on.
        raise SystemExit(" ".join(["Laplan will not start.", *problems]))


@signals.beat_init.connect
def keep_heartbeat(**_signal: Any) -> None:
    """Beat answers no ping, so its health check looks at when it last sent a task."""
    path = Path(tempfile.gettempdir()) / "laplan-beat"
    signals.after_task_publish.connect(lambda **_signal: path.touch(), weak=False)
