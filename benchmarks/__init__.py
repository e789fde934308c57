"""Laplan's benchmarks. docs/performance.md has the figures and the method."""

import os

import django

os.environ["DJANGO_SETTINGS_MODULE"] = "laplan.settings"
django.setup()
