"""Conditions, plans, recorded positions and the record. `services` has one function for each action."""
