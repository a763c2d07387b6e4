"""What the report needs of best.json and tables.json, so that a damaged one is refused as a whole."""

from typing import Any, Literal

from pydantic import BaseModel, Field


class _Estimate(BaseModel):
    mean: float | None
    low: float | None
    high: float | None


class _Pair(BaseModel):
    baseline: str
    baseline_feasible: int
    difference: float | None
    seeds: int
    verdict: str


class _Target(BaseModel):
    smallest: str | None = None
    largest: str | None = None
    at_most: float | None = None
    at_least: float | None = None


class _BestPoint(BaseModel):
    question: str
    label: str
    scenario: str
    strategy: str
    settings: dict[str, Any]
    sweep: _Estimate
    fresh: _Estimate
    against: _Pair | None = None
    target_verdict: Literal["met", "met on average", "not met"] = "not met"
    random: int = 1
    remarks: list[str] = []


class _PassedOver(BaseModel):
    label: str
    remarks: list[str]


class SweepRecord(BaseModel):
    goal: str
    metric: str
    target: _Target | None
    swept: list[str]
    search: str
    fresh_seeds: list[int]
    best: list[_BestPoint]
    unmet: list[str]
    passed_over: list[_PassedOver] = []
    currency: str = ""


class _Table(BaseModel):
    file: str
    title: str
    footnotes: dict[str, str]


class TablesRecord(BaseModel):
    command: str
    version: str
    tables: list[_Table] = Field(min_length=1)
    seeds: dict[str, str | int | list[int]]
