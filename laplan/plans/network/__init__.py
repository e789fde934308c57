"""The current revision of the register, as the rules see it."""
