"""What Laplan may tell people about a La. Pure: no Django, no I/O and no clock. Read in this order.

1. `facts`: all that is known about one La. `needs` works out what it demands of one revision.
2. `assessment`: from the facts to how the La stands, with the verdicts of
   `switches` (do the positions protect it?), `tests` (have its routes passed?) and `signatures`.
3. `order`: which report about a relay group is the newest.
4. `listing`: when drivers must see a La.
"""
