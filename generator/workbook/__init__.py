"""Lays a proposal and its results out as a workbook, and writes it."""
