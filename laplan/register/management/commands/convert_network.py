import io
import zipfile
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import translation

from laplan.register.management.commands._writing import CANNOT_WRITE, write_all_new, write_new
from stations import export, limits
from stations.convert.conversion import convert
from stations.dataset import Dataset

TO_MEND, UNREADABLE = 1, 2


class Command(BaseCommand):
    help = "Write the tables of a network from railML 2, railML 3 or OSRD's RailJSON. Needs no database."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("source", type=Path, help="a railML or RailJSON file")
        parser.add_argument("out", type=Path, help="a new .xlsx or .zip file, or a folder for CSV files")
        parser.add_argument(
            "--training",
            action="store_true",
            help="make up relay groups, speeds and braking; the network can then never be approved",
        )

    @translation.override("en")
    def handle(self, *args: Any, **options: Any) -> None:
        source, out = Path(options["source"]), Path(options["out"])
        try:
            with source.open("rb") as file:
                data = file.read(limits.FILE_BYTES + 1)
        except OSError as error:
            raise CommandError(f"Cannot read {source}: {error.strerror}.", returncode=UNREADABLE) from error
        conversion = convert(data, source.name, training=options["training"])
        dataset, errors = conversion.dataset, "\n".join(map(str, conversion.errors))
        if dataset is None:
            raise CommandError(f"Nothing was converted from {source}:\n{errors}", returncode=UNREADABLE)
        _write(dataset, out)
        self.stdout.write(
            f"Wrote {len(dataset.intervals)} intervals, {len(dataset.signals)} signals and ends, "
            f"{len(dataset.points)} points and {len(dataset.routes)} routes to {out}."
        )
        for note in conversion.notes:
            self.stdout.write(str(note))
        if errors:
            raise CommandError(f"Mend these in {out} before importing it:\n{errors}", returncode=TO_MEND)
        if not options["training"]:
            self.stdout.write(
                "Left for the engineer: relay_houses, relay_groups, each interval's relay_group, the speeds, "
                "and braking. import_network names what is still missing."
            )


def _write(dataset: Dataset, out: Path) -> None:
    suffix = "" if out.is_dir() else out.suffix.lower()
    if suffix == ".xlsx":
        write_new(out, export.workbook(dataset))
    elif suffix == ".zip":
        write_new(out, export.csv_zip(dataset))
    elif suffix in (".csv", ".xls", ".xlsm", ".ods"):
        raise CommandError("Give a name that ends in .xlsx or .zip, or a folder.", returncode=CANNOT_WRITE)
    else:
        with zipfile.ZipFile(io.BytesIO(export.csv_zip(dataset))) as archive:
            # Without Excel's mark in front, which would become part of the first heading in other programs.
            files = {name: archive.read(name).decode("utf-8-sig").encode() for name in archive.namelist()}
        write_all_new(out, files)
