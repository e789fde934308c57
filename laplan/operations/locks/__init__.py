"""The register of locked points (SSB 2022-132)."""
