"""Turns tables, as people save them, into a Proposal."""
