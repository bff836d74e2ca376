"""Layouts that have been released, each kept by how it differs from today's."""
