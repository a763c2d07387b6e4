"""From YAML, dicts and flags to scenarios and strategies."""
