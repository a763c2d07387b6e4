"""The questions that evsched answers: a comparison, a sweep, the published tables, a lower bound."""
