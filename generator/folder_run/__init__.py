"""The files of a run: finding them, matching each with its issued model, and sharing out the work."""
