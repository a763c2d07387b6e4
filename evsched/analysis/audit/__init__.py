"""Whether a schedule keeps to the model, judged without the engine."""
