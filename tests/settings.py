"""The product's settings, with a data folder and a database of each test run's own."""

import atexit
import os
import shutil
import tempfile

_data = tempfile.mkdtemp(prefix="laplan-test-")
atexit.register(shutil.rmtree, _data, ignore_errors=True)
os.environ["LAPLAN_DATA"] = _data
os.environ["LAPLAN_SECRET_KEY"] = "only-for-tests-" * 4
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"  # Playwright runs an event loop in the test's thread.
os.environ["LAPLAN_URL"] = "http://127.0.0.1:8000"
# A test is one long transaction, and may share its processor with many others.
os.environ["LAPLAN_LOCK_SECONDS"], os.environ["LAPLAN_IDLE_SECONDS"] = "30", "3600"
for _name in ("CELERY_BROKER_URL", "EMAIL_URL", "LAPLAN_DEMO"):
    os.environ.pop(_name, None)

from laplan.settings import *  # noqa: E402, F403
from laplan.settings import DATA_DIR, DATABASES, LOGGING  # noqa: E402

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # In memory, SQLite fails concurrent writes that a file takes.
    DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3")}
else:
    DATABASES["default"]["TEST"] = {"NAME": f"laplan_test_{os.getpid()}"}

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
LANGUAGE_CODE = "en"
ALARM_URLS = {}
DATABASES["default"]["CONN_MAX_AGE"] = 0
LOGGING["handlers"] = {"stderr": {"class": "logging.NullHandler"}}  # pytest shows the log of a failed test.
WHITENOISE_AUTOREFRESH = True  # Otherwise each test's client lists every static file.
BACKGROUND_TASKS = "off"  # The `inline_tasks` fixture switches them on.
