"""What every call has in common: tokens, strict input, errors, paging and the schema."""
