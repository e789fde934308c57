"""Update the Danish catalogue from the source in the current folder, and compile it."""

from pathlib import Path

import django
import polib
from django.conf import settings
from django.core.management import call_command

LOCALE = Path("laplan/locale").resolve()
CATALOGUE = LOCALE / "da" / "LC_MESSAGES" / "django.po"
NOT_SOURCE = ["tests", "static", "benchmarks", "data", "docs", "dist", "requirements*"]


def main() -> None:
    settings.configure(LOCALE_PATHS=[LOCALE])
    django.setup()
    call_command(
        "makemessages",
        locale=["da"],
        extensions=["html", "txt", "py", "svg", "js"],
        ignore_patterns=NOT_SOURCE,
        add_location="file",
        no_wrap=True,
        no_obsolete=True,
        verbosity=0,
    )
    catalogue = polib.pofile(str(CATALOGUE), wrapwidth=0)
    catalogue.metadata.pop("POT-Creation-Date", None)  # It would change the files on every run.
    catalogue.save()
    catalogue.save_as_mofile(str(CATALOGUE.with_suffix(".mo")))
    for entry in catalogue:
        if not entry.translated():
            print(f"No Danish for {entry.msgid!r}")


if __name__ == "__main__":
    main()
