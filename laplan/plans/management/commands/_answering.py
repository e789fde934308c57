"""What `calculate` and `verify` share: reading the two files, and printing one answer for each request."""

import json
import sys
from collections import Counter
from decimal import Decimal
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import translation

from laplan.hkt.model import Network
from laplan.plans.network.railway import Railway
from stations.problems import NetworkRefused
from stations.reading import read_network

NOT_ALL_PASSED = 1
UNREADABLE = 2

Answer = dict[str, object]


class AnsweringCommand(BaseCommand):
    """Needs no database and no secret key."""

    requires_system_checks = []
    railway: Railway | None = None

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("network", type=Path, help="a folder or zip of CSV files, or a workbook")
        parser.add_argument("requests", type=Path, help="a JSON file with a list of requests")

    def answer(self, network: Network, entry: object) -> tuple[Answer, bool]:
        """The answer to one request, and whether it passed."""
        raise NotImplementedError

    def handle(self, *args: Any, **options: Any) -> None:
        with translation.override("en"):
            entries = _read_entries(Path(options["requests"]))
            self.railway = _read_railway(Path(options["network"]))
        answers, all_passed = [], True
        for entry in entries:
            answer, passed = self.answer(self.railway.network, entry)
            name = entry.get("name") if isinstance(entry, dict) else None
            answers.append({"name": name, **answer} if isinstance(name, str | int) else answer)
            all_passed &= passed
        self.stdout.write(json.dumps(answers, indent=2))
        if not all_passed:
            sys.exit(NOT_ALL_PASSED)


def _read_railway(path: Path) -> Railway:
    try:
        return Railway(read_network(path))
    except (NetworkRefused, OSError) as error:
        raise CommandError(f"Cannot read the network {path}:\n{error}", returncode=UNREADABLE) from error


def _read_entries(path: Path) -> list[object]:
    """`json` finds the encoding of bytes by itself: UTF-8, UTF-16 or UTF-32, with or without a mark."""
    try:
        entries = json.loads(path.read_bytes(), parse_float=Decimal, object_pairs_hook=_without_repeats)
    except OSError as error:
        reason = error.strerror or str(error)
    except UnicodeDecodeError:
        reason = "it is not UTF-8 or UTF-16 text. Save it as UTF-8."
    except (RecursionError, ArithmeticError):
        reason = "it is nested too deeply, or holds a number that is too large."
    except ValueError as error:
        reason = f"it is not valid JSON: {error}."
    else:
        if isinstance(entries, list):
            return entries
        reason = "it must hold a list of requests. Put [ and ] around a single one."
    raise CommandError(f"Cannot read the requests {path}: {reason}", returncode=UNREADABLE)


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """Of two speeds for one condition, `json` would silently take the last."""
    fields = dict(pairs)
    if len(fields) < len(pairs):
        [(name, _)] = Counter(name for name, _ in pairs).most_common(1)
        raise ValueError(f"{json.dumps(name)} occurs twice in one object")
    return fields
