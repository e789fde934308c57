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
os.environ.pop("CELERY_BROKER_URL", None)

from laplan.settings import *  # noqa: E402, F403
from laplan.settings import DATA_DIR, DATABASES  # noqa: E402

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # In memory, SQLite fails concurrent writes that a file takes.
    DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3")}
else:
    DATABASES["default"]["TEST"] = {"NAME": f"laplan_test_{os.getpid()}"}

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
LANGUAGE_CODE = "en"
