"""Bytes into cells: containers, encodings, workbooks, JSON, numbers, timestamps and zones."""
