"""Verifying many files: finding them, matching each with its issued model, and sharing out the work."""
