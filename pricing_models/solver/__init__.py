"""Finds compliant prices nearest to proposed ones."""
