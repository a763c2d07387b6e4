"""A charging strategy: a scheme, its rules and its settings."""

from dataclasses import dataclass, field, fields

from evsched.model.errors import InputError, require_range, spelled
from evsched.model.optional import OPTIONAL
from evsched.model.strategies.controllers import ControllerSpec
from evsched.model.strategies.rules import RULES, UserRule

SCHEMES = {
    "P": "parallel: hands out the power of the moment in order of priority",
    "S": "serial: plans each car from start to finish in order of priority",
    "PR": "a parallel plan, improved by removing and reinserting cars",
    "SR": "a serial plan, improved by removing and reinserting cars",
    "EQUAL": "starts cars in order of arrival and shares the power equally",
    "CHEAP": "charges each car in its cheapest hours, first come, first served",
    "UNCONTROLLED": "every car charges at full rate on arrival; infeasible, as it ignores the cables",
}
BASELINES = ("EQUAL", "CHEAP", "UNCONTROLLED")
CONTROLLED = "controlled"  # the scheme of every controller
REMOVAL_SCHEMES = ("nAdjacent", "idealizedReduction", "random")

_SEARCH_MAXIMA = {
    "max_failures": 10_000,
    "removal": 1,
    "cluster": 1,
    "min_gain_s": 1e9,
    "anneal_s": 1e9,
    "square_weight": 1e6,
    "late_car_s": 1e9,
}
_SWITCHES = ("per_feeder", "started_first", "refill")
SEARCH_SETTINGS = ("second_rule", "removal_scheme", *_SEARCH_MAXIMA)


@dataclass(frozen=True)
class Strategy:
    """A scheme with its priority rules and settings, or a controller; docs/strategies.md explains each.

    Settings are validated and normalised when built, so that two spellings of one strategy are equal.

        Strategy("SR", "EDD", "LSTU", removal=0.3)
    """

    scheme: str
    rule: str | None = None
    second_rule: str | None = None  # several joined by "+" take turns, one for each mutation
    max_failures: int = 4
    removal: float = 0.5
    cluster: float = 0.05
    min_gain_s: float = 100.0
    removal_scheme: str = "nAdjacent"
    ib_percent: float | None = None  # None is event-triggered
    per_feeder: bool = False
    started_first: bool = False
    refill: bool = False
    anneal_s: float = 0.0  # the first temperature of simulated annealing
    square_weight: float = 0.0  # a delay of h hours costs 1 + square_weight * h times itself
    late_car_s: float = 0.0  # what a delayed car costs on top of its delay
    user_rules: tuple[UserRule, ...] = ()  # only those that the strategy uses are kept
    controller: ControllerSpec | None = field(default=None, metadata=OPTIONAL)

    def __post_init__(self) -> None:
        if self.controller:
            return
        self._set("scheme", spelled("scheme", self.scheme, SCHEMES))
        self._normalise_numbers()
        self._refuse_inapplicable_settings()
        self._normalise_rules()
        self._set("removal_scheme", spelled("removal scheme", self.removal_scheme, REMOVAL_SCHEMES))
        if self.removal_scheme == "random":
            self._set("removal_scheme", "nAdjacent")
            self._set("cluster", self.removal)

    @property
    def reschedules(self) -> bool:
        return self.scheme in ("PR", "SR")

    @property
    def idealized(self) -> bool:
        return self.removal_scheme == "idealizedReduction"

    @property
    def feasible(self) -> bool:
        """Whether its schedules keep to the cables' limits."""
        return self.scheme != "UNCONTROLLED"

    @property
    def second_rules(self) -> list[str]:
        return [] if self.second_rule is None else str(self.second_rule).split("+")

    def changed_settings(self) -> dict[str, object]:
        """The settings that are not at their defaults."""
        return {
            setting.name: getattr(self, setting.name)
            for setting in fields(self)
            if setting.name in SETTINGS and getattr(self, setting.name) != setting.default
        }

    def _set(self, setting: str, value: object) -> None:
        object.__setattr__(self, setting, value)

    def _normalise_numbers(self) -> None:
        ranges = _SEARCH_MAXIMA | ({} if self.ib_percent is None else {"ib_percent": 100})
        for setting, highest in ranges.items():
            value, whole = getattr(self, setting), setting == "max_failures"
            require_range(setting, value, 0, highest, whole=whole)
            self._set(setting, int(value) if whole else float(value))
        for setting in _SWITCHES:
            if not isinstance(getattr(self, setting), bool):
                raise InputError(f"{setting} is {getattr(self, setting)!r}; give true or false.")

    def _refuse_inapplicable_settings(self) -> None:
        changed = self.changed_settings()
        for setting, reason in idle_settings(self.scheme).items():
            if setting in changed:
                raise InputError(reason)

    def _normalise_rules(self) -> None:
        if self.scheme not in BASELINES and self.rule is None:
            raise InputError(f"{self.scheme} needs a rule; add one, such as EDD.")
        if self.reschedules and self.second_rule is None:
            raise InputError(f"{self.scheme} needs a second_rule; add one, such as LSTU.")
        known = [*RULES, *(rule.name for rule in self.user_rules)]
        if self.rule is not None:
            self._set("rule", spelled("rule", self.rule, known))
        if self.second_rule is not None:
            self._set("second_rule", "+".join(spelled("rule", rule, known) for rule in self.second_rules))
        used = {self.rule, *self.second_rules}
        self._set("user_rules", tuple(rule for rule in self.user_rules if rule.name in used))


SETTINGS = tuple(
    setting.name for setting in fields(Strategy) if setting.name not in ("user_rules", "controller")
)


def idle_settings(scheme: str) -> dict[str, str]:
    """The settings that do not apply to a scheme, each with the error message for a user who gives it."""
    if scheme in BASELINES:
        return {name: f"{scheme} takes no settings; drop {name}." for name in SETTINGS if name != "scheme"}
    idle = {}
    if scheme not in ("PR", "SR"):
        for name in SEARCH_SETTINGS:
            idle[name] = f"{name} applies only to PR and SR; drop it or use {scheme}R."
    if scheme not in ("S", "SR"):
        idle["refill"] = "refill applies only to S and SR; drop it or change the scheme."
    return idle
