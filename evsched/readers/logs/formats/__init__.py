"""The formats that logs come in, each turned into a table."""
