"""Drafts of the network: importing, editing, reviewing and publishing them."""
