"""Reads a model, lays it out again, recalculates it and compares."""
