"""Printable pages, from the Jinja2 templates in templates/."""
