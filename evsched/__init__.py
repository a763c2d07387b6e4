"""Simulate and compare charging strategies for electric cars on a constrained grid."""
