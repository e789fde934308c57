"""The web application: `gunicorn laplan.wsgi`."""

import os

from django.conf import settings
from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "laplan.settings")
application = get_wsgi_application()

# These need Django's apps, which the line above has loaded.
from laplan import background  # noqa: E402
from laplan.hosting import startup  # noqa: E402

startup.check_web()
if not settings.CELERY_BROKER_URL:
    background.start_schedule()
