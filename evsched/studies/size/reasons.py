"""Why no size will do, and what a size that was found does not say."""

from collections.abc import Iterator, Mapping

from evsched.analysis.site_metrics import SHORTFALL_METRICS
from evsched.analysis.trace import Trace
from evsched.model.overload import overload
from evsched.model.scenario import Scenario
from evsched.outputs.sizes import BATTERY, CABLE
from evsched.studies.size.question import DELAY_METRICS
from evsched.studies.size.trials import Metrics

_MANY_TURNED_AWAY_PCT = 1
_OTHER_LIMITS = "the site's own limit or one of its inner cables holds the cars back"


def why_none(sized: str, at_most: Mapping[str, float], best_case: Metrics | None, ample: Metrics) -> str:
    """`best_case` is the strategy at the most generous size, and `ample` is charging without any limit."""
    if best_case is None:
        return "some car can never get its lowest rate"
    if (over_kw := best_case["overload_peak_kw"]) > 0:
        return f"the building alone is up to {over_kw:,.2f} kW over the site's limit"
    missed = [metric for metric, limit in at_most.items() if not best_case[metric] <= limit]
    for metric in missed:
        if ample[metric] > at_most[metric] and metric in (*SHORTFALL_METRICS, *DELAY_METRICS):
            return (
                f"the chargers are too slow for the time that cars stay, since {metric} is "
                f"{ample[metric]:,.2f} even if every car charges at full rate"
            )
        if ample[metric] > at_most[metric] and "non_served" in metric:
            return (
                f"there are too few places, since {metric} is {ample[metric]:,.2f} with any amount of power"
            )
    if not any(metric in (*SHORTFALL_METRICS, *DELAY_METRICS) for metric in missed):
        return f"no size that was tried keeps {' and '.join(at_most)} that low"
    cause = {CABLE: _OTHER_LIMITS, BATTERY: "the connection, or the battery's power, is too small"}
    return (
        f"{cause.get(sized, 'the connection is too small')}, and {missed[0]} is still "
        f"{best_case[missed[0]]:,.2f}"
    )


def remarks(name: str, site: Scenario, metrics: Metrics, trace: Trace) -> Iterator[str]:
    """What the size of one strategy hides."""
    if metrics["pct_non_served"] >= _MANY_TURNED_AWAY_PCT:
        yield (
            f"{name}: {metrics['pct_non_served']:.0f}% of the cars find no place, and are not counted as "
            "short or late."
        )
    if (excess := overload(site)) and excess.queue_grows:
        yield f"{name}: {excess}"
    flows = trace.battery
    late = flows.to_s > (trace.window_start_s + trace.end_s) / 2
    full_kwh = sum(node.battery.kwh for node in site.grid.nodes if node.battery)
    if late.any() and flows.stored_kwh[late].max() < 0.9 * full_kwh:
        yield (
            f"{name}: the battery starts full and is not full again in the second half of the time, so it "
            "may not last through a longer one."
        )
