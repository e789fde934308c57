import signal
import socket
import threading
from pathlib import Path
from typing import Any

import waitress
from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser

from laplan import background
from laplan.accounts.policy import passkeys_on
from laplan.celery import app
from laplan.demo import installation, people
from laplan.operations.alarms.receivers import setting_problems
from stations.problems import NetworkRefused
from stations.reading import read_network

HOST = "127.0.0.1"


class Command(BaseCommand):
    help = "Set up a training installation and serve it on this computer. What was stored before is kept."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="default 8000; 0 takes a free one")
        parser.add_argument("--network", type=Path, help="a folder, zip or workbook to use, with no plans")

    def handle(self, *args: Any, **options: Any) -> None:
        if problems := setting_problems():
            raise CommandError(" ".join(problems), returncode=2)
        try:
            network = read_network(options["network"]) if options["network"] else None
            listener = _reserve(options["port"])
            host = "localhost" if passkeys_on() else HOST  # WebAuthn takes no IP address.
            url = f"http://{host}:{listener.getsockname()[1]}"
            installation.set_up(url=url, network=network)
        except NetworkRefused as error:
            raise CommandError(f"The network cannot be used:\n{error}", returncode=2) from error
        except (installation.DemoRefused, OSError) as error:
            raise CommandError(str(error), returncode=2) from error

        from laplan.wsgi import application

        if settings.CELERY_BROKER_URL:
            _be_worker_and_beat()
        server = waitress.create_server(application, sockets=[listener], threads=8)
        self.stdout.write(
            f"Laplan is running at {url}/ (for training only)\n"
            f"  Users:    {', '.join(people.ACCOUNTS)}\n"
            f"  Password: {people.PASSWORD}\n"
            f"  Data:     {settings.DATA_DIR}\n"
            "Stop it with Ctrl-C."
        )
        self.stdout.flush()
        # Stop at once. PDFs that are still owed are made at the next start.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        server.run()


def _reserve(port: int) -> socket.socket:
    """Take the port before the set-up, but let no one connect until there is something to serve."""
    listener = socket.socket()
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((HOST, port))
    except (OSError, OverflowError) as error:
        listener.close()
        raise installation.DemoRefused(
            f"Port {port} cannot be used: {error}. Choose another with --port, or `make demo PORT=N`."
        ) from error
    return listener


def _be_worker_and_beat() -> None:
    """The demo stays one command with a broker too. Workers of your own can join in."""
    app.loader.import_default_modules()
    worker = app.WorkController(
        pool_cls="solo", without_mingle=True, without_gossip=True, without_heartbeat=True
    )
    threading.Thread(target=worker.start, name="worker", daemon=True).start()
    background.start_schedule()
