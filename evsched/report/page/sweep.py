"""The answer and the sections for the folder of a sweep."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations, islice

import numpy as np
import pandas as pd

from evsched.analysis.headline import currency_of, drivers_leave
from evsched.analysis.hidden import misleads, pct_turned_away, why_always_zero
from evsched.analysis.site_metrics import LEAVING_HEADLINE
from evsched.analysis.statistics import KEYS
from evsched.model.errors import InputError
from evsched.outputs.older import renewed_record, with_listed_columns
from evsched.outputs.reader import AGAIN, Folder
from evsched.outputs.records import SweepRecord
from evsched.report.answer import Answer
from evsched.report.figures import sweep as figures
from evsched.report.figures.style import Palette
from evsched.report.page.parts import Block, Chart, Section
from evsched.report.sheet import Record, Sheet, counted, marked, mean_cells, number
from evsched.report.sweep_answer import answer_for_sweep
from evsched.report.terminal import infeasible_notes

_MOST_SITES, _MOST_HEAT_MAPS, _MOST_ROWS = 4, 6, 500


class SweepReport:
    """In `points`, a row's `site` and `family` are the scenario and the strategy that the config lists."""

    def __init__(self, folder: Folder) -> None:
        self.record = folder.record("best.json", SweepRecord)
        self.keys: list[str] = self.record["swept"]
        self.metric: str = self.record["metric"]
        points = folder.estimates("sweep.csv", self.metric, *self.keys, text=self.keys)
        # Swept values are read as text, and a spreadsheet may have given them decimal commas.
        points[self.keys] = points[self.keys].replace(r"^(\d+),(\d+)$", r"\1.\2", regex=True)
        winners = [(entry["scenario"], entry["strategy"]) for entry in self.record["best"]]
        feasible = points.loc[points["feasible"] == 1, KEYS].itertuples(index=False)
        if not set(winners) <= set(feasible) or self.metric + "_low" not in points:
            raise InputError(f"{folder.path}: best.json does not match sweep.csv; {AGAIN}")
        if "passed_over" not in self.record or not all(
            {"random", "remarks"} <= set(e) for e in self.record["best"]
        ):
            self.record = renewed_record(self.record, points)
            winners = [(entry["scenario"], entry["strategy"]) for entry in self.record["best"]]
        self.scenarios = list(dict.fromkeys(scenario for scenario, _ in winners))
        if "listed_strategy" not in points:
            points = with_listed_columns(points, folder.path / "config.yaml", self.keys)
        self.points = points.assign(
            site=points["listed_scenario"],
            family=points["listed_strategy"],
            misleads=[misleads(row) for row in points.to_dict("records")],
            best=pd.MultiIndex.from_frame(points[KEYS]).isin(winners),
        )

    def answer(self) -> Answer:
        answer, best = answer_for_sweep(self.record), self.record["best"]
        notes = self._ties(best[0]) if len(best) == 1 else []
        if any(entry["random"] for entry in best):
            notes.append("The best point is measured again on fresh seeds, as the sweep's own flatter it.")
        return replace(answer, details=[*answer.details, *notes])

    def section(self, palette: Palette) -> Section:
        sites = list(self.points.groupby("site", sort=False))
        blocks: list[Block] = []
        for site, points in sites[:_MOST_SITES]:
            if points[self.metric].isna().all():
                continue
            where = f" in {site}" if len(sites) > 1 else ""
            keys = [key for key in self.keys if points.loc[points[key] != "", key].nunique() > 1]
            blocks += [self._curves(points, key, where, palette) for key in keys]
            blocks += islice(self._heat_maps(points, keys, where, palette), _MOST_HEAT_MAPS)
        if len(sites) > _MOST_SITES:
            blocks.append(f"The figures are of the first {_MOST_SITES} of {len(sites)} listed scenarios.")
        return Section("The sweep", [*blocks, self._sheet()])

    def _ties(self, entry: Record) -> list[str]:
        points = self.points[self.points["feasible"] == 1]
        site = points.loc[points["scenario"] == entry["scenario"], "site"].iloc[0]
        equal = (
            (points["site"] == site) & np.isclose(points[self.metric], entry["sweep"]["mean"] or 0)
        ).sum()
        text = f"On the sweep's seeds, {counted(int(equal) - 1, 'other point')} did just as well."
        return [text] if equal > 1 and not self.record["target"] else []

    def _slice(self, points: pd.DataFrame, free: Sequence[str]) -> tuple[pd.DataFrame, str]:
        """The points that have the best one's values for the other keys, and a sentence that says so."""
        held = {}
        for key in (key for key in self.keys if key not in free):
            values = points.sort_values("best", ascending=False, kind="stable")[key]
            held[key] = next(iter(values[values != ""]), "")
            points = points[points[key].isin([held[key], ""])]
        text = ", ".join(f"{key}={value}" for key, value in held.items() if value)
        return points, f" The other keys are held at {text}." if text else ""

    def _curves(self, points: pd.DataFrame, key: str, where: str, palette: Palette) -> Chart:
        joined, target = self.record["search"] == "grid", self.record["target"] or {}
        points, held = self._slice(points, [key]) if joined else (points, " The other keys vary too.")
        limit = target.get("at_most", target.get("at_least"))
        level = " A strategy without this setting is a level line." if (points[key] == "").any() else ""
        band = " A band or a line is the 95% interval, where the seeds support one."
        caption = f"{_means(points)}{band if points['random'].any() else ''}{held}{level}"
        draw = partial(figures.curves, points, key, self.metric, palette, limit, joined)
        return Chart(f"sweep {key}{where}", f"By {key}{where}", caption, draw)

    def _heat_maps(
        self, points: pd.DataFrame, keys: list[str], where: str, palette: Palette
    ) -> Iterator[Chart]:
        for across, down in combinations(keys, 2):
            both = points[(points[across] != "") & (points[down] != "")]
            for family, rows in both.groupby("family", sort=False):
                held = " A cell is the mean of the points that the search tried there."
                if self.record["search"] == "grid":
                    rows, held = self._slice(rows, [across, down])
                if rows[self.metric].isna().all():
                    continue
                framed = " A best point is framed." if rows["best"].any() else ""
                yield Chart(
                    f"sweep {across} {down} {family}{where}",
                    f"{palette.name(str(family))} by {across} and {down}{where}",
                    f"{_means(rows)}{held}{framed}",
                    partial(figures.heat_map, rows, across, down, self.metric),
                )

    def _sheet(self) -> Sheet:
        rows = self.points.head(_MOST_ROWS)
        keys = ["site", *self.keys] if self.points["site"].nunique() > 1 else self.keys
        beside = [LEAVING_HEADLINE] if drivers_leave(rows).any() and self.metric != LEAVING_HEADLINE else []
        cells = [
            [
                marked(row | {"strategy": row["family"]}),
                *(row[key] for key in keys),
                *mean_cells(row, self.metric),
                number(pct_turned_away(row)),
                *(number(row[key]) for key in beside),
            ]
            for row in rows.to_dict("records")
        ]
        header = [
            "strategy",
            *keys,
            figures.axis_title(self.metric, currency_of(rows)),
            "95% interval",
            "turned away (%)",
        ]
        header += map(figures.axis_title, beside)
        cut = f"The first {len(rows)} points; sweep.csv has all {len(self.points):,}."
        notes = ([cut] if len(rows) < len(self.points) else []) + infeasible_notes(rows)
        reasons = {why_always_zero(row, self.metric) for row in rows.to_dict("records")}
        notes += [f"Where {reason.replace(', so', ',')}." for reason in reasons if reason]
        return Sheet("The points", header, "l".ljust(len(header), "r"), cells, notes)


def _means(points: pd.DataFrame) -> str:
    basis = "Means over the sweep's seeds." if points["random"].any() else "Each point is one exact replay."
    crossed = " A red cross marks a point that turns most cars away, or whose queue keeps growing."
    return basis + (crossed if (points["misleads"] & points["measured_seeds"].gt(0)).any() else "")
