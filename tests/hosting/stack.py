"""docker-compose.yml's services as plain processes, on free loopback ports and with their own data.

with Stack() as stack:            # PostgreSQL and Redis
    stack.install()               # keys and migration
    stack.start("web", "worker", "beat")
    stack["worker"].kill()        # also stop(), start(), restart() and log
    stack.python("from laplan.accounts.models import User; print(User.objects.count())")

"second web" and "second worker" are more of the same. PostgreSQL knows each service by its name.
"""

import os
import pwd
import shlex
import shutil
import signal
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psycopg
import redis
import yaml

from tests.hosting.processes import (
    MANAGE,
    PATIENCE_SECONDS,
    ROOT,
    Process,
    environment,
    free_port,
    run,
    status_of,
)

COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
SERVICES = COMPOSE["services"]
ROLE = SERVICES["migrate"]["environment"]["LAPLAN_DATABASE_ROLE"]
WORKERS = ("worker", "second worker")


def compose_command(service):
    return shlex.split(SERVICES[service]["command"])


def postgres_program(name):
    debian = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    found = debian[-1] if debian else shutil.which(name)
    assert found, "PostgreSQL's server programs are missing. `make test` installs them."
    return found


class Stack:
    def __init__(self, **settings):
        self.folder = Path(tempfile.mkdtemp(prefix="laplan-stack-"))
        self.folder.chmod(0o711)  # PostgreSQL may run as another user.
        self.ports = {name: free_port() for name in ("web", "second web", "postgres", "redis")}
        self.url = f"http://127.0.0.1:{self.ports['web']}"
        self.second_url = f"http://127.0.0.1:{self.ports['second web']}"
        self.data = self.folder / "data"
        own = {
            "PATH": os.pathsep.join(
                [str(self._command_folder()), str(Path(sys.executable).parent), os.environ["PATH"]]
            ),
            "PYTHONPATH": ROOT,
            "TMPDIR": self.folder,
            "DATABASE_URL": self.database_url("laplan"),
            "CELERY_BROKER_URL": f"redis://127.0.0.1:{self.ports['redis']}/0",
            "LAPLAN_DATA": self.data,
            "LAPLAN_URL": self.url,
            "LAPLAN_SCHEDULE_SECONDS": 1,
            "LAPLAN_LOCK_SECONDS": PATIENCE_SECONDS,  # The tests of faults hold a process at one statement.
            "LAPLAN_IDLE_SECONDS": PATIENCE_SECONDS,
            "WEB_CONCURRENCY": 2,
            "GUNICORN_CMD_ARGS": f"--bind 127.0.0.1:{self.ports['web']}",
        }
        self.env = environment(**own | settings)
        self.processes = {
            "postgres": self._postgres(),
            "redis": self._process(
                "redis", self._redis_answers, "--bind", "127.0.0.1", "--port", self.ports["redis"]
            ),
            "web": self._process("web", lambda: status_of(f"{self.url}/health/live") == 200),
            "second web": self._process(
                "second web",
                lambda: status_of(f"{self.second_url}/health/live") == 200,
                *("--bind", f"127.0.0.1:{self.ports['second web']}", "--workers", 1),
            ),
            "worker": self._process("worker", lambda: self.listening_workers() >= self._running_workers()),
            "second worker": self._process(
                "second worker",
                lambda: self.listening_workers() >= self._running_workers(),
                *("--hostname", "second@%h", "--concurrency", 1),
            ),
            "beat": self._process("beat", (self.folder / "laplan-beat").exists),
        }

    def __enter__(self):
        try:
            self.start("postgres", "redis")
            self.create_database("laplan")
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *error):
        for name in self.processes.keys() - {"postgres"}:
            self[name].kill()
        self["postgres"].stop()
        shutil.rmtree(self.folder, ignore_errors=True)

    def __getitem__(self, service):
        return self.processes[service]

    def install(self):
        self.laplan("make_keys")
        role = {"LAPLAN_DATABASE_ROLE": ROLE, "LAPLAN_DATABASE_ROLE_PASSWORD": "it's 100%"}
        run(compose_command("migrate"), self.env | role, cwd=self.folder)

    def start(self, *services):
        for service in services:
            self[service].start(wait=False)
        for service in services:
            self[service].wait_until_ready()

    def laplan(self, *arguments, expect=0, **settings):
        env = self.env | {name: str(value) for name, value in settings.items()}
        return run(["laplan", *arguments], env, expect=expect, cwd=self.folder)

    def python(self, code, **settings):
        """What the code prints, when run inside the installation."""
        return self.laplan("shell", "--verbosity=0", "--no-imports", "-c", code, **settings).stdout.strip()

    def is_healthy(self, service):
        """By the service's own health check."""
        check = SERVICES[service]["healthcheck"]["test"].replace("$$", "$")
        check = check.replace(":8000/", f":{self.ports['web']}/")
        return run(["sh", "-c", check], self.env, expect=None, cwd=self.folder).returncode == 0

    @contextmanager
    def second_web(self, **settings):
        """One more web server, as its URL."""
        web = self["second web"]
        usual, web.env = web.env, web.env | settings
        try:
            web.start()
            yield self.second_url
        finally:
            web.kill()
            web.env = usual

    def listening_workers(self, database=0):
        with redis.Redis("127.0.0.1", self.ports["redis"]) as client:
            return sum((each["cmd"], int(each["db"])) == ("brpop", database) for each in client.client_list())

    def database_url(self, name, role="laplan"):
        return f"postgres://{role}@127.0.0.1:{self.ports['postgres']}/{name}"

    def sql(self, statement, database="laplan", *, values=None):
        with psycopg.connect(self.database_url(database), autocommit=True) as connection:
            cursor = connection.execute(statement, values)
            return cursor.fetchall() if cursor.description else []

    def create_database(self, name, template="template1"):
        self.sql(f"CREATE DATABASE {name} TEMPLATE {template}", "postgres")
        return self.database_url(name)

    def _process(self, service, ready, *more):
        log = self.folder / f"{service}.log"
        command = [*compose_command(service.removeprefix("second ")), *more]
        own = {"PGAPPNAME": service, "DATABASE_URL": self.database_url("laplan", ROLE)}
        return Process(command, self.env | own, log, ready=ready, cwd=self.folder)

    def _command_folder(self):
        """`laplan`, as the image has it, for this checkout."""
        command = self.folder / "bin" / "laplan"
        command.parent.mkdir()
        command.write_text(f'#!/bin/sh\nexec {shlex.join(MANAGE)} "$@"\n')
        command.chmod(0o755)
        return command.parent

    def _postgres(self):
        """Stopping it is PostgreSQL's immediate shutdown, which it recovers from as from a crash."""
        cluster = self.folder / "postgres"
        cluster.mkdir()
        options = {"cwd": cluster}
        if os.geteuid() == 0:  # It refuses to run as root.
            account = pwd.getpwnam("nobody")
            os.chown(cluster, account.pw_uid, account.pw_gid)
            options |= {"user": account.pw_uid, "group": account.pw_gid, "extra_groups": []}
        initdb = [postgres_program("initdb"), "-D", cluster, "-U", "laplan", "-A", "trust", "-E", "UTF8"]
        run([*initdb, "--locale=C.UTF-8", "--no-sync"], self.env, **options)
        server = [
            postgres_program("postgres"),
            "-D",
            cluster,
            "-h",
            "127.0.0.1",
            "-p",
            self.ports["postgres"],
        ]
        return Process(
            [*server, "-F", "-k", ""],
            self.env,
            self.folder / "postgres.log",
            ready=self._postgres_answers,
            stop_signal=signal.SIGQUIT,
            **options,
        )

    def _postgres_answers(self):
        try:
            return self.sql("SELECT 1", "postgres")
        except psycopg.OperationalError:
            return False

    def _redis_answers(self):
        try:
            with redis.Redis("127.0.0.1", self.ports["redis"], retry=None) as client:
                return client.ping()
        except redis.ConnectionError:
            return False

    def _running_workers(self):
        return sum(self[name].running for name in WORKERS)
