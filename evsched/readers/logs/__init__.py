"""Charging logs, as operators export them, into sessions. `importer.import_log` is the way in."""
