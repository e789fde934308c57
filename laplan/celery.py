"""The Celery application: `celery -A laplan worker` and `celery -A laplan beat`."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "laplan.settings")

app = Celery("laplan")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()  # Otherwise `shared_task` finds this application only in the thread that imported it.
