"""Draw docs/images/schemes.png: the same three cars under P-EDD and S-EDD, from traced runs."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import evsched

CONNECTION_KW = 10
CARS = pd.DataFrame(
    [("A", 0, 7200, 12, 2, 6), ("B", 0, 14400, 16, 8, 8), ("C", 0, 25200, 16, 4, 4)],
    columns=["id", "arrival_s", "due_s", "energy_kwh", "min_kw", "max_kw"],
).assign(park="")
COLOURS = {"A": "#56B4E9", "B": "#E69F00", "C": "#009E73"}
TITLES = {
    "P-EDD": "P-EDD: use the power that is free now",
    "S-EDD": "S-EDD: book each car's whole charge in turn",
}


def draw(axes: plt.Axes, charging: pd.DataFrame) -> None:
    edges = np.unique(charging[["from_s", "to_s"]])
    below = np.zeros(len(edges) - 1)
    for car, stretches in charging.groupby("id"):
        kw = sum(s.kw * ((s.from_s <= edges[:-1]) & (edges[1:] <= s.to_s)) for s in stretches.itertuples())
        axes.stairs(below + kw, edges / 3600, baseline=below, fill=True, color=COLOURS[car], linewidth=0)
        largest = np.argmax(kw * np.diff(edges))
        middle = edges[largest : largest + 2].mean() / 3600, below[largest] + kw[largest] / 2
        axes.text(*middle, car, ha="center", va="center", size=14, weight="bold")
        below = below + kw
    for car in CARS.itertuples():
        axes.plot(car.due_s / 3600, 10.5, "v", color=COLOURS[car.id])
        axes.text(car.due_s / 3600, 11, f"{car.id} due", ha="center")
    axes.axhline(CONNECTION_KW, color="black", linestyle="--", linewidth=1)
    axes.text(8.2, 9.7, "grid connection", ha="right", va="top")
    axes.set(xlabel="hours after arrival", xlim=(0, 8.3), ylim=(0, 12))
    axes.spines[["top", "right"]].set_visible(False)


def main() -> None:
    results = evsched.run(sessions=CARS, cable_kw=CONNECTION_KW, strategies=list(TITLES), seeds=1, trace=True)
    figure, panels = plt.subplots(1, 2, figsize=(9, 3.2), sharey=True, layout="constrained")
    for axes, (strategy, title) in zip(panels, TITLES.items(), strict=True):
        draw(axes, results.charging[results.charging.strategy == strategy])
        axes.set_title(title, loc="left", size=11)
    panels[0].set_ylabel("charging power (kW)")
    figure.savefig(Path(__file__).parents[1] / "images" / "schemes.png", dpi=130)
    print(results.cars[["strategy", "id", "start_s", "finish_s", "delay_s"]].to_string(index=False))


if __name__ == "__main__":
    main()
