from laplan.operations.models.la_list import Correction, Direction, IssuedList, ListEntry, Listing
from laplan.operations.models.locks import Branch, Inspection, MissingDrive
from laplan.operations.models.transitions import Step, TransitionRecord

__all__ = [
    "Branch",
    "Correction",
    "Direction",
    "Inspection",
    "IssuedList",
    "ListEntry",
    "Listing",
    "MissingDrive",
    "Step",
    "TransitionRecord",
]
