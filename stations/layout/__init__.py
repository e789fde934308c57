"""The track layout, and the routes that follow from it. Read in this order:

1. `track` holds the intervals, signals and connections by place, and `checks` finds them sound or not.
2. `ways` follows every way from each signal, and `routes` writes a way as a route with its steps.
3. `derivation` does those in turn. `holding` compares its ways with the routes that were given.
"""

from stations.layout.derivation import Derivation, derive

__all__ = ["Derivation", "derive"]
