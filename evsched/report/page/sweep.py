"""The answer and the sections for the folder of a sweep."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations, islice

import numpy as np
import pandas as pd

from evsched.analysis.statistics import KEYS
from evsched.model.errors import InputError
from evsched.report.figures import sweep as figures
from evsched.report.figures.style import Palette
from evsched.report.page.answer import bracketed, sureness
from evsched.report.page.folder import AGAIN, Folder
from evsched.report.page.parts import Answer, Block, Chart, Section, listed
from evsched.report.page.records import SweepRecord
from evsched.report.page.sweep_origins import families_of, site_of
from evsched.report.sheet import Record, Sheet, counted, estimate, number
from evsched.report.terminal import infeasible_notes, marked

_MOST_SITES, _MOST_HEAT_MAPS, _MOST_ROWS, _MOST_ANSWERS = 4, 6, 500, 12
_VERDICTS = {
    "met": "meets the target by the whole interval",
    "met on average": "meets the target on average, but not surely",
    "not met": "misses the target",
}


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
        self.scenarios = list(dict.fromkeys(scenario for scenario, _ in winners))
        self.points = points.assign(
            site=[site_of(row, self.keys) for row in points.to_dict("records")],
            family=points["strategy"].map(families_of(folder, list(points["strategy"].unique()), self.keys)),
            best=pd.MultiIndex.from_frame(points[KEYS]).isin(winners),
        )

    def answer(self) -> Answer:
        goal, best = self.record["goal"].replace("mean_delay_s", "mean delay"), self.record["best"]
        goal += " s" * bool(self.record["target"] and self.metric.endswith("_s"))
        unmet = (
            [f"No value meets the target for {listed(self.record['unmet'], 8)}."]
            if self.record["unmet"]
            else []
        )
        if not best:
            return Answer(f"No feasible point answers the question ({goal}).", unmet)
        findings = [self._finding(entry) for entry in best[:_MOST_ANSWERS]]
        notes = [*unmet, "The best point is measured again on fresh seeds, as the sweep's own flatter it."]
        if len(best) == 1:
            return Answer(f"The {goal} is at {findings[0][0]}", [*findings[0][1:], *notes])
        labels = listed([self._place(entry) for entry in best])
        sure = sum(entry.get("target_verdict") == "met" for entry in best)
        check = f"; on fresh seeds, {sure or 'none'} of these met the target by the whole 95% interval"
        check *= bool(self.record["target"])
        return Answer(f"The {goal} is {labels}{check}.", [*map(" ".join, findings), *notes])

    def section(self, palette: Palette) -> Section:
        sites = list(self.points.groupby("site", sort=False))
        blocks: list[Block] = []
        for site, points in sites[:_MOST_SITES]:
            where = f" in {site}" * (len(sites) > 1)
            keys = [key for key in self.keys if points.loc[points[key] != "", key].nunique() > 1]
            blocks += [self._curves(points, key, where, palette) for key in keys]
            blocks += islice(self._heat_maps(points, keys, where, palette), _MOST_HEAT_MAPS)
        if len(sites) > _MOST_SITES:
            blocks.append(f"The figures are of the first {_MOST_SITES} of {len(sites)} listed scenarios.")
        return Section("The sweep", [*blocks, self._sheet()])

    def _place(self, entry: Record) -> str:
        """With a target, the value that answers it; otherwise the whole point."""
        target = self.record["target"] or {}
        value = entry["settings"].get(target.get("smallest") or target.get("largest"))
        return f"at {entry['label']}" if value is None else f"{value} for {entry['question']}"

    def _finding(self, entry: Record) -> list[str]:
        fresh, unit = entry["fresh"], " s" * self.metric.endswith("_s") + "%" * self.metric.startswith("pct_")
        text = (
            f"{entry['label']}: {number(fresh['mean'])}{unit} on "
            f"{counted(len(self.record['fresh_seeds']), 'fresh seed')}"
            f"{bracketed(fresh['low'], fresh['high'], '', unit)}"
        )
        if "target_verdict" in entry:
            text += f", which {_VERDICTS[entry['target_verdict']]}"
        if pair := entry.get("against"):
            baseline = pair["baseline"] + " (infeasible)" * (not pair["baseline_feasible"])
            change = number(abs(pair["difference"])) + unit.replace("%", " percentage points")
            change += " more" if pair["difference"] > 0 else " less"
            same = pair["difference"] == 0
            text += f"; the same as {baseline}" if same else f"; {change} than {baseline}, {sureness(pair)}"
        edge = ["That is the end of the range, and a value beyond it may do too."] * bool(
            entry.get("at_edge")
        )
        return [text + ".", *edge, *self._ties(entry)]

    def _ties(self, entry: Record) -> list[str]:
        points = self.points[self.points["feasible"] == 1]
        site = points.loc[points["scenario"] == entry["scenario"], "site"].iloc[0]
        equal = ((points["site"] == site) & np.isclose(points[self.metric], entry["sweep"]["mean"])).sum()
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
        return points, f" The other keys are held at {text}." * bool(text)

    def _curves(self, points: pd.DataFrame, key: str, where: str, palette: Palette) -> Chart:
        joined, target = self.record["search"] == "grid", self.record["target"] or {}
        points, held = self._slice(points, [key]) if joined else (points, " The other keys vary too.")
        limit = target.get("at_most", target.get("at_least"))
        level = " A strategy without this setting is a level line." * bool((points[key] == "").any())
        caption = f"Means over the sweep's seeds, with 95% intervals.{held}{level}"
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
                yield Chart(
                    f"sweep {across} {down} {family}{where}",
                    f"{palette.name(str(family))} by {across} and {down}{where}",
                    f"Means over the sweep's seeds.{held}"
                    + " A best point is framed." * bool(rows["best"].any()),
                    partial(figures.heat_map, rows, across, down, self.metric),
                )

    def _sheet(self) -> Sheet:
        rows = self.points.head(_MOST_ROWS)
        keys = ["site"] * (self.points["site"].nunique() > 1) + self.keys
        cells = [
            [
                marked(row | {"strategy": row["family"]}),
                *(row[key] for key in keys),
                *estimate(row, self.metric),
            ]
            for row in rows.to_dict("records")
        ]
        header = ["strategy", *keys, figures.axis_title(self.metric), "95% interval"]
        cut = [f"The first {len(rows)} points; sweep.csv has all {len(self.points):,}."] * (
            len(rows) < len(self.points)
        )
        return Sheet("The points", header, "l".ljust(len(header), "r"), cells, cut + infeasible_notes(rows))
