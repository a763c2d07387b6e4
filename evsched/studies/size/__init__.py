"""The smallest connection or battery, or the most growth, at which a strategy meets some targets."""
