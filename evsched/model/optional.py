"""How the model gains a field without making stored runs worthless."""

# The metadata of a dataclass field that is left out of a run's key while it has its default. A problem that
# does not use the field then has the key that it had before the field existed.
OPTIONAL = {"keyed": "unless default"}
