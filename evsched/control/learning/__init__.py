"""LEARN: a controller for drivers whose stated departures are wrong."""
