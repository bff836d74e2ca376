"""The decisions as plain Python. Nothing here knows of files or of Excel."""
