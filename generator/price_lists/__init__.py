"""Published price lists: reading one by itself, and writing one from a model."""
