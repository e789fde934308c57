"""One plan repeated over chosen nights. Each night is a plan of its own."""
