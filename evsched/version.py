"""The versions that outputs and stores are stamped with."""

__version__ = "0.1.0"

# Part of every stored run's key: raise it with any change that alters a simulated result.
RESULTS_VERSION = 1
