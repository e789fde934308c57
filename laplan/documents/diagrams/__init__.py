"""SVG pictures of the railway, the same on screen and in the PDF."""

from laplan.documents.diagrams.exceptions import Exceptions
from laplan.documents.diagrams.layout import window_around
from laplan.documents.diagrams.line import Mark, Status, line_diagram
from laplan.documents.diagrams.paths import Path, path_along, paths_through
from laplan.documents.diagrams.speed import speed_chart
from laplan.documents.diagrams.strips import Window
from laplan.documents.diagrams.track import run_diagram, track_diagram, track_diagram_rows

__all__ = [
    "Exceptions",
    "Mark",
    "Path",
    "Status",
    "Window",
    "line_diagram",
    "path_along",
    "paths_through",
    "run_diagram",
    "speed_chart",
    "track_diagram",
    "track_diagram_rows",
    "window_around",
]
