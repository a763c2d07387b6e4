"""Rescheduling: improving a plan by removing cars from it and putting them back."""
