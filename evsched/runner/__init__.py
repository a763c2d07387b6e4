"""Many runs: tasks and their keys, the result store, workers and clusters."""
