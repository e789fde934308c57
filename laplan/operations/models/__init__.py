from laplan.operations.models.alarms import Alarm, AlarmMessage, SchedulerRun
from laplan.operations.models.la_list import Correction, Direction, IssuedList, ListEntry, Listing
from laplan.operations.models.locks import Branch, Inspection, MissingDrive
from laplan.operations.models.transitions import Step, TransitionRecord

__all__ = [
    "Alarm",
    "AlarmMessage",
    "Branch",
    "Correction",
    "Direction",
    "Inspection",
    "IssuedList",
    "ListEntry",
    "Listing",
    "MissingDrive",
    "SchedulerRun",
    "Step",
    "TransitionRecord",
]
