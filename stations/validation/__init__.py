"""The checks that look beyond a single cell."""
