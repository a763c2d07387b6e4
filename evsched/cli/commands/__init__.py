"""A module for each command: it parses the flags, calls the Python API and prints."""
