"""Many runs: config, runner, result store, sweeps and the published tables."""
