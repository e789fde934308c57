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


def write_all_new(folder: Path, files: dict[str, bytes]) -> None:
    """Into a folder, which is made if it is not there. If any of the files is there, none is written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise CommandError(f"Cannot make {folder}: {error.strerror}.", returncode=CANNOT_WRITE) from error
    if there := [name for name in files if (folder / name).exists()]:
        raise CommandError(
            f"{folder / there[0]} is there already. Give a new folder.", returncode=CANNOT_WRITE
        )
    for name, content in files.items():
        write_new(folder / name, content)
