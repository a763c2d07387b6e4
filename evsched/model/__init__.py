"""What a problem is. Frozen, validated when built; no numba and no files."""
