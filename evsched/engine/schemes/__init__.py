"""What a strategy decides: the order of the cars, their rates of the moment, or a whole plan."""
