"""Reminders, and e-mail."""
