"""The answer of `evsched size`, for a reader who has not seen the manual."""
