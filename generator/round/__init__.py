"""A pricing round: a folder of plain files, and where each distributor in it stands."""
