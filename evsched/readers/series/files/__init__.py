"""What stands where in a file: its table, its times, and the series beside them."""
