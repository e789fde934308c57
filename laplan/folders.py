"""Where Laplan keeps things. The command line needs this before Django's settings can be loaded."""

import os
import sys
from pathlib import Path

PACKAGE_DIR = Path(__file__).resolve().parent
# A wheel carries templates and static files inside the package; a checkout has them beside it.
INSTALLED = (PACKAGE_DIR / "templates").is_dir()
ASSET_DIR = PACKAGE_DIR if INSTALLED else PACKAGE_DIR.parent

SQLITE_FILE = "laplan.sqlite3"
DEMO_FILE = "demo.txt"  # Marks a demo's folder, and holds the address that it was last served at.


def data_dir() -> Path:
    if named := os.environ.get("LAPLAN_DATA"):
        return Path(named).expanduser().resolve()
    if not INSTALLED:
        return ASSET_DIR / "data"
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Application Support" / "laplan"
    own = os.environ.get("XDG_DATA_HOME") or os.environ.get("LOCALAPPDATA")
    return (Path(own) if own else Path.home() / ".local" / "share") / "laplan"


def stored_text(path: Path) -> str:
    return path.read_text().strip() if path.is_file() else ""
