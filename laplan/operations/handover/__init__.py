"""The shift handover: what one coordinator leaves to the next."""
