"""All that people and the clock can do. A step is an action's name and its arguments, as words.

Each action calls the real services and then writes the world's account. A refusal leaves as `ServiceError`.
"""

from tests.simulation.actions import backups, exchange, office, on_site, outside, testing
from tests.simulation.actions.registry import ACTIONS, Impossible

__all__ = ["ACTIONS", "Impossible", "backups", "exchange", "office", "on_site", "outside", "testing"]
