"""The `laplan` command, which is `manage.py` in a checkout."""

import os
import sys
from importlib import metadata

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line
from django.db import OperationalError, ProgrammingError
from django.utils import translation

from laplan import folders

# These may be the first thing that is run on a new data folder.
FIRST_COMMANDS = {"migrate", "import_network", "create_admin"}


def main() -> None:
    command = sys.argv[1] if len(sys.argv) > 1 else "help"
    if command in {"--version", "version"} and folders.INSTALLED:
        print(metadata.version("laplan"))
        return
    _set_environment(command)
    try:
        django.setup()
    except ImproperlyConfigured as error:
        if "--traceback" in sys.argv:
            raise
        _stop(str(error))
    translation.activate("en")
    try:
        if command in FIRST_COMMANDS and not {"-h", "--help"} & set(sys.argv):
            _prepare(command)
        execute_from_command_line(sys.argv)
    except (OperationalError, ProgrammingError) as error:
        if "--traceback" in sys.argv:
            raise
        where = "DATABASE_URL" if os.environ.get("DATABASE_URL") else f"LAPLAN_DATA ({folders.data_dir()})"
        _stop(
            f"The database cannot be used: {str(error).strip()}\n"
            f"Check {where}. If the installation is new or has been upgraded, run `laplan migrate`."
        )
    except PermissionError as error:
        _stop(f"{error.filename} cannot be used: {error.strerror}.")
    finally:
        if (background := sys.modules.get("laplan.background")) and command != "runserver":
            background.drain()


def _set_environment(command: str) -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "laplan.settings")
    if command == "demo":
        os.environ["LAPLAN_DEMO"] = "1"
    elif (folders.data_dir() / folders.DEMO_FILE).exists():
        os.environ.setdefault("LAPLAN_DEMO", "1")
    elif command == "runserver":
        os.environ.setdefault("LAPLAN_URL", "http://127.0.0.1:8000")
    if command == "makemigrations":
        # It compares models with files. Looking at an embedded database would create it.
        os.environ["DATABASE_URL"] = "sqlite://:memory:"


def _prepare(command: str) -> None:
    from laplan.hosting import database, secret

    # Without the secret the account would be made, but not the link that gives it a password.
    if command == "create_admin" and (problems := secret.key_problems()):
        _stop(" ".join(problems))
    if not os.environ.get("DATABASE_URL"):
        folders.data_dir().mkdir(mode=0o700, parents=True, exist_ok=True)
        if command != "migrate" and not (folders.data_dir() / folders.SQLITE_FILE).exists():
            database.migrate()


def _stop(message: str) -> None:
    print(message, file=sys.stderr)
    sys.exit(2)
