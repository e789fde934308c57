"""Alarms: what sounds on the board and goes out through Apprise, until a coordinator acknowledges."""
