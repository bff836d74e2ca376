"""The routes, a module for each job. A route only gathers files and starts work."""
