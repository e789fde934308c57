"""The chain of events, and its audit."""
