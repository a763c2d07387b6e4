"""The times, energies and rates in a log's columns."""
