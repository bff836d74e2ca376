"""Recalculates a formula in an input cell, with the workings behind it, within a bound on work."""
