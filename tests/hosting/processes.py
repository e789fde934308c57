"""Real processes on loopback, each with a log file, for tests to start, question and kill."""

import contextlib
import itertools
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import requests

ROOT = Path(__file__).resolve().parents[2]
MANAGE = [sys.executable, str(ROOT / "manage.py")]
OUR_VARIABLES = ("LAPLAN_", "DJANGO_", "CELERY_", "DATABASE_URL", "EMAIL_URL", "PG", "PYTHONPATH")
# With this set, each of the many processes compiles Django and WeasyPrint anew.
LEFT_OUT = (*OUR_VARIABLES, "PYTHONDONTWRITEBYTECODE")
PATIENCE_SECONDS = 120
NETWORK = ROOT / "tests" / "cases" / "straight" / "network"

_ports = itertools.count(12_000 + os.getpid() % 200 * 100)  # Parallel test processes start far apart.


def environment(**own):
    """This process's environment without Laplan's settings, and then the given ones."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(LEFT_OUT)}
    return inherited | {"no_proxy": "127.0.0.1"} | {name: str(value) for name, value in own.items()}


def run(command, env, *, expect=0, **options):
    done = subprocess.run(
        [str(word) for word in command], env=env, capture_output=True, text=True, timeout=300, **options
    )
    assert expect is None or done.returncode == expect, done.stdout + done.stderr
    return done


def laplan(data, *arguments, expect=0, **settings):
    """A command on the SQLite installation in that folder."""
    return run([*MANAGE, *arguments], environment(LAPLAN_DATA=data, **settings), expect=expect)


def free_port():
    """From below the range that the system hands out, so that it stays free while its server is down."""
    while True:
        with socket.socket() as probe, contextlib.suppress(OSError):
            probe.bind(("127.0.0.1", next(_ports)))
            return probe.getsockname()[1]


def wait_for(condition, what="the condition"):
    """The condition's first true value."""
    started = time.monotonic()
    while not (found := condition()):
        waited = time.monotonic() - started
        assert waited < PATIENCE_SECONDS, f"Gave up waiting for {what}"
        time.sleep(min(1, 0.05 + waited / 10))  # Asking often only slows a busy machine.
    return found


def status_of(url):
    try:
        return requests.get(url, timeout=30).status_code
    except requests.ConnectionError:
        return None


class Process:
    def __init__(self, command, env, log, *, ready, stop_signal=signal.SIGTERM, **options):
        self.command = [str(word) for word in command]
        self.env, self.log_path, self.ready = env, log, ready
        self.stop_signal, self.options = stop_signal, options
        self.child = None

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")

    @property
    def running(self):
        return self.child is not None and self.child.poll() is None

    def start(self, *, wait=True):
        assert not self.running
        with self.log_path.open("ab") as log:
            self.child = subprocess.Popen(
                self.command,
                env=self.env,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                **self.options,
            )
        if wait:
            self.wait_until_ready()
        return self

    def wait_until_ready(self):
        wait_for(lambda: not self.running or self.ready(), self.command)
        assert self.running, self.log

    def stop(self):
        """As an operator would."""
        if self.running:
            self.child.send_signal(self.stop_signal)
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.child.wait(30)
        self.kill()

    def kill(self):
        """SIGKILL to the process and its group."""
        if self.child:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self.child.pid, signal.SIGKILL)
            self.child.wait()
            self.child = None

    def restart(self):
        self.stop()
        self.start()


@contextlib.contextmanager
def serving_demo(command, env, folder, *arguments):
    """`demo`, run from the folder, as a Process with a `url`."""
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    demo = Process(
        [*command, "demo", "--port", port, *arguments],
        env,
        folder / "demo.log",
        ready=lambda: status_of(f"{url}/health/ready") == 200,
        cwd=folder,
    )
    demo.url = url
    try:
        yield demo.start()
    finally:
        demo.kill()
