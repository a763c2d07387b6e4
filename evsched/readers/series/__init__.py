"""Solar files of any kind into a series that lines up with the cars."""
