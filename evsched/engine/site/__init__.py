"""What happens at the site, whatever the strategy: events, parking, charging, limits and meters."""
