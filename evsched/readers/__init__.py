"""Users' files into model objects."""
