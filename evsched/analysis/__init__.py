"""What a schedule is worth: metrics, statistics, audit and lower bound."""
