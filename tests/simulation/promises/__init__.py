"""One module for each promise. Laplan may err to the safe side, so most checks are one-sided."""
