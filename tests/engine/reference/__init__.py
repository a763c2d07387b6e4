"""The model of docs/model.md and docs/sites.md, as naively as possible and in exact fractions.

Nothing here is shared with the engine. Energy is in kW s. A plan maps a car to its stretches (from, to, kW).
"""
