"""The rules of BN1-172: frozen dataclasses and functions, with no Django and no I/O."""
