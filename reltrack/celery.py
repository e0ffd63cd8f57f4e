"""The Celery application: `celery -A reltrack worker`."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "reltrack.settings")

app = Celery("reltrack")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
