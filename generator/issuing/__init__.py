"""Issuing a model again: keeping the earlier issue, and knowing a return that was made from it."""
