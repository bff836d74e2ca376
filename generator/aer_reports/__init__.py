"""The AER's own workbooks: its stakeholder reports, read by their labels, verified and imported."""
