"""The audit of stationary batteries: their power, and the balance of their energy."""

from collections.abc import Iterator

import numpy as np

from evsched.analysis.audit.breach import TOLERANCE_KW, TOLERANCE_KWH, TOLERANCE_S, Breach
from evsched.analysis.trace import Trace
from evsched.model.schedule import BatteryFlows
from evsched.model.supply.grid import Node
from evsched.model.units import HOUR_S


def battery_breaches(trace: Trace) -> Iterator[Breach]:
    """The breaches of every battery. Its flows must be possible stretches, in order of time."""
    for position in np.unique(trace.battery.node):
        here = trace.battery.node == position
        flows = BatteryFlows(*(column[here] for column in vars(trace.battery).values()))
        yield from _breaches(trace.grid.nodes[position], flows)


def _breaches(node: Node, flows: BatteryFlows) -> Iterator[Breach]:
    battery, from_s, to_s, kw = node.battery, flows.from_s, flows.to_s, flows.kw
    if battery is None:
        yield Breach("battery", None, node.id, float(from_s[0]), "there is no battery on this node")
        return
    gain_kwh = np.where(kw > 0, kw * battery.efficiency, kw) * (to_s - from_s) / HOUR_S
    after_kwh = flows.stored_kwh + gain_kwh
    before_kwh, free_s = np.append(battery.kwh, after_kwh[:-1]), np.append(0, to_s[:-1])
    tolerance_kwh = TOLERANCE_KWH + battery.kw * TOLERANCE_S / HOUR_S
    for wrong, values, detail in (
        (abs(kw) > battery.kw + TOLERANCE_KW, kw, f"{{}} kW is beyond its {battery.kw:g} kW"),
        (from_s < free_s - TOLERANCE_S, free_s, "this flow cannot begin before {} s"),
        (abs(flows.stored_kwh - before_kwh) > tolerance_kwh, before_kwh, "stored_kwh should be {} by now"),
        (after_kwh < -tolerance_kwh, -after_kwh, "it gives {} kWh more than it holds"),
        (after_kwh > battery.kwh + tolerance_kwh, after_kwh, f"it fills to {{}} of {battery.kwh:g} kWh"),
    ):
        for row in np.flatnonzero(wrong):
            yield Breach("battery", None, node.id, float(from_s[row]), detail.format(f"{values[row]:.12g}"))
