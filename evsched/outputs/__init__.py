"""An output folder: which of its files are evsched's, and their one writer."""
