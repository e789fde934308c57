from pathlib import Path

from django.core.management.base import CommandError

CANNOT_WRITE = 2


def write_new(path: Path, content: bytes) -> None:
    """Never over a file that is there: it may be the owner's only copy."""
    try:
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError as error:
        raise CommandError(f"{path} is there already. Give a new name.", returncode=CANNOT_WRITE) from error
    except OSError as error:
        raise CommandError(f"Cannot write {path}: {error.strerror}.", returncode=CANNOT_WRITE) from error
