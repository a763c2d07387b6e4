"""The compiled core: a world and a strategy in, a schedule out."""
