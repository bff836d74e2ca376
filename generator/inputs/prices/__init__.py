"""The tariffs table in every layout that prices are held in: long, wide, in blocks and on several sheets."""
