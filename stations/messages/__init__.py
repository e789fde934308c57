"""Each problem's code, with what is wrong and how to mend it."""

from stations.messages.content import ERRORS, WARNINGS
from stations.messages.convert import LEFT_OUT, SOURCES
from stations.messages.form import CELLS, FILES

MESSAGES = FILES | CELLS | ERRORS | WARNINGS | SOURCES | LEFT_OUT
