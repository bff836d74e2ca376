"""The page that `serve` opens: the commands, for people who do not use a terminal."""
