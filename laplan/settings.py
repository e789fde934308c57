"""Settings, from environment variables. docs/operation.md lists them."""

import os
import re
from typing import Any
from urllib.parse import urlsplit

import environ

from laplan import environment, folders
from stations import limits

env = environ.Env()
READ_COMMITTED = 2  # psycopg.IsolationLevel's value. Importing psycopg would slow every command's start.

PACKAGE_DIR = folders.PACKAGE_DIR
ASSET_DIR = folders.ASSET_DIR
DATA_DIR = folders.data_dir()
KEY_DIR = DATA_DIR / "keys"

DEBUG = False
DEMO = env.bool("LAPLAN_DEMO", default=False)
SECRET_KEY = env.str("LAPLAN_SECRET_KEY", default="") or folders.stored_text(KEY_DIR / "secret_key")
BASE_URL = (
    environment.web_address("LAPLAN_URL")
    or folders.stored_text(DATA_DIR / folders.DEMO_FILE)
    or "https://localhost"
).rstrip("/")
ALLOWED_HOSTS = [
    urlsplit(BASE_URL).hostname or "",
    "127.0.0.1",
    "localhost",
    *env.list("LAPLAN_HOSTS", default=[]),
]
CSRF_TRUSTED_ORIGINS = [BASE_URL]

HTTPS = not DEMO and not BASE_URL.startswith("http://")
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = SECURE_SSL_REDIRECT = HTTPS
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = HTTPS
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if HTTPS else 0
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if HTTPS else None
SECURE_REDIRECT_EXEMPT = ["^health/"]
METRICS_TOKEN = env.str("LAPLAN_METRICS_TOKEN", default="")

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "django_htmx",
    "django_filters",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "stations",
    "laplan.accounts",
    "laplan.plans",
    "laplan.documents",
    "laplan.operations",
    "laplan.register",
    "laplan.pages",
    "laplan.api",
    "laplan.hosting",
    "laplan.demo",
]

MIDDLEWARE = [
    "laplan.hosting.logs.log_requests",
    "laplan.hosting.health.answer_probes",
    "laplan.hosting.metrics.time_requests",
    "django.middleware.security.SecurityMiddleware",
    "csp.middleware.CSPMiddleware",
    "laplan.hosting.static.StaticFilesMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "laplan.api.protocol.language.choose_language",
    "django.middleware.common.CommonMiddleware",
    "laplan.pages.guards.RequestGuard",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "laplan.pages.guards.LoginRequired",
    "laplan.accounts.callers.note_caller",
    "laplan.plans.network.route_wording.name_routes",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "laplan.pages.guards.OpenedOn",
    "laplan.pages.once.SendOnce",
]

ROOT_URLCONF = "laplan.urls"
WSGI_APPLICATION = "laplan.wsgi.application"
AUTH_USER_MODEL = "accounts.User"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

LOGIN_URL = "accounts:login"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator", "OPTIONS": options}
    for name, options in (
        ("MinimumLength", {"min_length": 10}),
        ("UserAttributeSimilarity", {"user_attributes": ["username", "name", "email"]}),
        ("CommonPassword", {}),
        ("NumericPassword", {}),
    )
]
PASSWORD_RESET_TIMEOUT = 24 * 3600
PASSKEYS = env.str("LAPLAN_PASSKEYS", default="").strip().lower() or "off"
PASSKEY_SIGNATURES_FROM = env.str("LAPLAN_PASSKEY_SIGNATURES_FROM", default="").strip()
OIDC_ISSUER = env.str("LAPLAN_OIDC_ISSUER", default="").strip()
OIDC_CLIENT_ID = env.str("LAPLAN_OIDC_CLIENT_ID", default="")
OIDC_CLIENT_SECRET = os.environ.get("LAPLAN_OIDC_CLIENT_SECRET", "")  # `env` gives a leading $ a meaning.
OIDC_NAME = env.str("LAPLAN_OIDC_NAME", default="")
OIDC_COMPANY = env.str("LAPLAN_OIDC_COMPANY", default="")
OIDC_SCOPES = env.str("LAPLAN_OIDC_SCOPES", default="") or "profile email"
OIDC_ROLES_CLAIM = env.str("LAPLAN_OIDC_ROLES_CLAIM", default="")
OIDC_ROLES = env.str("LAPLAN_OIDC_ROLES", default="")
OIDC_SESSION_HOURS = environment.number("LAPLAN_OIDC_SESSION_HOURS", default=12)
TRUSTED_PROXIES = environment.whole_number("LAPLAN_TRUSTED_PROXIES", default=1 if HTTPS else 0)
CSRF_FAILURE_VIEW = "laplan.pages.errors.csrf_failure"

DATA_UPLOAD_MAX_MEMORY_SIZE = limits.MEGABYTE
ATTACHMENT_BYTES = 10 * limits.MEGABYTE
# Uploads, by the pages' URL namespace or the API call's name. The margin is for the rest of the form.
REQUEST_LIMITS = dict.fromkeys(
    ["register", "documents", "api:documents-verify", "api:restores-later-pdf", "api:imports-list"],
    limits.FILE_BYTES + limits.MEGABYTE // 2,
) | dict.fromkeys(["attachments", "api:plans-attach"], ATTACHMENT_BYTES + limits.MEGABYTE // 2)

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        **{
            f"{kind}-src": ["'self'"] for kind in ("script", "style", "font", "connect", "manifest", "worker")
        },
        "default-src": ["'none'"],
        "img-src": ["'self'", "data:"],
        "form-action": ["'self'"],
        "base-uri": ["'none'"],
        "frame-ancestors": ["'none'"],
    }
}

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["laplan.api.protocol.authentication.TokenAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["laplan.api.protocol.authentication.HasRole"],
    "DEFAULT_PARSER_CLASSES": ["laplan.api.protocol.parsing.StrictJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "laplan.api.protocol.parsing.AlwaysJSON",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "laplan.api.protocol.reading.Pages",
    "DEFAULT_SCHEMA_CLASS": "laplan.api.protocol.schema.AutoSchema",
    "DEFAULT_METADATA_CLASS": None,
    "EXCEPTION_HANDLER": "laplan.api.protocol.errors.handle",
    "URL_FORMAT_OVERRIDE": None,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Laplan",
    "VERSION": "1",
    "DESCRIPTION": "La switching plans for HKT cab signalling, after BN1-172.",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    "SORT_OPERATIONS": False,
    "POSTPROCESSING_HOOKS": [
        "drf_spectacular.hooks.postprocess_schema_enum_id_removal",
        "laplan.api.protocol.schema.complete",
    ],
}

FORM_RENDERER = "laplan.pages.fields.Renderer"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSET_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["laplan.pages.templatetags.form_fields"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "laplan.pages.frame.frame",
            ],
        },
    },
]

# How long a writer waits for the writers' lock, and how long one that holds it may be silent.
LOCK_SECONDS = environment.number("LAPLAN_LOCK_SECONDS", default=5)
IDLE_SECONDS = environment.number("LAPLAN_IDLE_SECONDS", default=30)
DATABASE_ROLE = env.str("LAPLAN_DATABASE_ROLE", default="")
DATABASE_ROLE_PASSWORD = env.str("LAPLAN_DATABASE_ROLE_PASSWORD", default="")
DATABASES: dict[str, Any] = {
    "default": env.db("DATABASE_URL")
    if env.str("DATABASE_URL", default="")
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": str(DATA_DIR / folders.SQLITE_FILE)}
}
DATABASES["default"].setdefault("CONN_MAX_AGE", 600)
DATABASES["default"]["CONN_HEALTH_CHECKS"] = True
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # Without WAL and IMMEDIATE transactions, concurrent writers fail instead of waiting.
    DATABASES["default"]["OPTIONS"] = {
        "init_command": "PRAGMA journal_mode=WAL",
        "transaction_mode": "IMMEDIATE",
        "timeout": 3 * LOCK_SECONDS,  # Here every write takes the lock, also a long import.
    }
else:
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 5)
    # A writer must see what the writer before it stored, whatever the database's default.
    DATABASES["default"]["OPTIONS"]["isolation_level"] = READ_COMMITTED

BACKGROUND_TASKS = "on"  # Tests use "inline" and "off".
# A La that is on its way to protection alarms after so long without progress.
ALARM_AFTER_MINUTES = environment.whole_number("LAPLAN_ALARM_AFTER_MINUTES", default=15)
# Apprise URLs, by the variable that holds them. Its name ends in their level.
ALARM_URLS = {
    name: [url for url in re.split(r",?\s+|,(?=\w+://)", urls) if url]
    for name, urls in os.environ.items()
    if name.startswith("LAPLAN_ALARM_URL")
}
ESCALATE_AFTER_MINUTES = environment.number("LAPLAN_ESCALATE_AFTER_MINUTES", default=5)
SCHEDULE_SECONDS = environment.number("LAPLAN_SCHEDULE_SECONDS", default=30)
CELERY_BROKER_URL = env.str("CELERY_BROKER_URL", default="")
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 2, "socket_timeout": 5}
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"  # Plain intervals need no state file.
CELERY_BEAT_SCHEDULE: dict[str, Any] = {
    # Runs that pile up while no worker is there expire: one does the work of them all.
    task: {"task": task, "schedule": SCHEDULE_SECONDS, "options": {"expires": 4 * SCHEDULE_SECONDS}}
    for task in (
        "laplan.documents.tasks.catch_up",
        "laplan.operations.tasks.tick",
        "laplan.register.tasks.catch_up",
    )
}

EMAIL_ENABLED = bool(env.str("EMAIL_URL", default=""))
globals().update(env.email_url_config(env.str("EMAIL_URL") if EMAIL_ENABLED else "dummymail://"))
EMAIL_TIMEOUT = 10
TIMESTAMP_URL = env.str("LAPLAN_TIMESTAMP_URL", default="")
TIMESTAMP_SECONDS = environment.number("LAPLAN_TIMESTAMP_SECONDS", default=1)
DAILY_HASH = env.bool("LAPLAN_DAILY_HASH", default=False)
DEFAULT_FROM_EMAIL = env.str("LAPLAN_EMAIL_FROM", default="") or f"laplan@{ALLOWED_HOSTS[0]}"

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "filters": {"request_id": {"()": "laplan.hosting.logs.RequestIdFilter"}},
    "formatters": {
        "line": {
            "format": "%(asctime)s %(levelname)s [%(request_id)s] %(name)s: %(message)s",
            "datefmt": "%Y-%m-%dT%H:%M:%S%z",
        }
    },
    "handlers": {
        "stderr": {"class": "logging.StreamHandler", "filters": ["request_id"], "formatter": "line"}
    },
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "laplan": {"level": env.str("LAPLAN_LOG_LEVEL", default="WARNING" if DEMO else "INFO").upper()},
        "authlib": {"level": "WARNING"},  # Below that it logs tokens.
        "waitress.queue": {"level": "ERROR"},
        # These quote the URLs that alarms go to, and with them their secrets.
        **{name: {"level": "CRITICAL", "propagate": False} for name in ("apprise", "urllib3")},
    },
}

LANGUAGE_CODE = "da"
LANGUAGES = [("da", "Dansk"), ("en", "English")]
LOCALE_PATHS = [PACKAGE_DIR / "locale"]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
LANGUAGE_COOKIE_SAMESITE = "Lax"
FORMAT_MODULE_PATH = "laplan.pages.formats"
TIME_ZONE = "Europe/Copenhagen"
USE_TZ = True

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSET_DIR / "static"]
STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "laplan.hosting.static.VersionedStorage"},
}
WHITENOISE_USE_FINDERS = True
