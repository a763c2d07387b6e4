"""Sun, loads, limits and prices, from users' files into series that line up with the cars."""
