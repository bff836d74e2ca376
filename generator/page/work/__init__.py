"""What the page's child processes do, and the outcomes that they send back. Each names its template."""
