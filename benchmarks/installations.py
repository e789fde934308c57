"""Installations to measure. Each has its own data and its own process; this one opens no database."""

import os
import shutil
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cached_property
from multiprocessing import get_context
from pathlib import Path
from typing import Any
from unittest.mock import patch

from django.conf import settings
from django.db import connection

from benchmarks import usual
from laplan.hosting import database
from tests.hosting.processes import environment
from tests.hosting.stack import Stack

SETTINGS = {"LAPLAN_LOG_LEVEL": "WARNING", "LAPLAN_URL": "http://127.0.0.1"}


class Installation:
    def __init__(self, process: ProcessPoolExecutor, env: dict[str, str]) -> None:
        self.process, self.env = process, env

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return self.process.submit(function, *arguments).result()


@contextmanager
def opened(env: dict[str, str]) -> Iterator[Installation]:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        installation = Installation(process, env)
        with patch.dict(os.environ, env, clear=True):
            installation.call(_leave_tasks_undone)
        yield installation
        installation.call(_close_database)


def sqlite_in(folder: Path) -> dict[str, str]:
    return environment(LAPLAN_DATA=folder, **SETTINGS)


class Installations(ExitStack):
    """Each is set up when a benchmark first asks for it."""

    def __init__(self, scratch: Path, kept: Path | None, *, small: bool = False) -> None:
        super().__init__()
        self.usual = usual.SMALL if small else usual.USUAL
        self.scratch, self.kept = scratch, (kept or scratch / "kept").resolve()

    @contextmanager
    def sqlite(self, size: usual.Size) -> Iterator[Installation]:
        """A copy, so that no benchmark sees what another wrote."""
        folder = shutil.copytree(self._filled(size), self.scratch / size.name)
        with opened(sqlite_in(folder)) as installation:
            installation.call(database.migrate)  # Kept data may be older than the code.
            yield installation
        shutil.rmtree(folder)

    @cached_property
    def stack(self) -> Stack:
        """Production's services, on free loopback ports."""
        stack = self.enter_context(Stack(LAPLAN_LOG_LEVEL="WARNING"))
        stack.install()
        return stack

    @cached_property
    def postgres(self) -> Installation:
        installation = self.enter_context(opened(self.stack.env))
        installation.call(usual.fill, self.usual)
        return installation

    def _filled(self, size: usual.Size) -> Path:
        size = self.usual if size == usual.USUAL else size
        folder = self.kept / (f"{self.usual.name}-{size.name}" if size.grown_from else size.name)
        if not folder.exists():
            unfinished = self.scratch / "unfinished"
            if size.grown_from:
                shutil.copytree(self._filled(size.grown_from), unfinished)
            with opened(sqlite_in(unfinished)) as installation:
                installation.call(usual.publish_network if size.grown_from else usual.fill, size)
            self.kept.mkdir(parents=True, exist_ok=True)
            shutil.move(unfinished, folder)
        return folder


def _leave_tasks_undone() -> None:
    settings.BACKGROUND_TASKS = "off"


def _close_database() -> None:
    connection.close()
