"""Time one of ACN-Sim's algorithms. Runs in its own environment: acn_sim.py PROBLEM RESULT."""

import json
import sys
import time
from datetime import datetime
from pathlib import Path
from typing import Any

from acnportal import acnsim, algorithms  # type: ignore[import-not-found]

VOLTS = 240
ALGORITHMS = {
    "P-EDD": algorithms.SortedSchedulingAlgo(algorithms.earliest_deadline_first),
    "P-LSTU": algorithms.SortedSchedulingAlgo(algorithms.least_laxity_first),
    "P-FCFS": algorithms.SortedSchedulingAlgo(algorithms.first_come_first_served),
    "EQUAL": algorithms.RoundRobin(algorithms.first_come_first_served, continuous_inc=1),
}


def amperes(kw: float) -> float:
    return 1000 * kw / VOLTS


def network(problem: dict[str, Any]) -> Any:
    """A station for each place, and a constraint for each feeder."""
    stations = acnsim.ChargingNetwork()
    for place in range(sum(len(feeder["places"]) for feeder in problem["feeders"])):
        stations.register_evse(acnsim.EVSE(str(place), max_rate=amperes(problem["place_kw"])), VOLTS, 0)
    for feeder in problem["feeders"]:
        current = acnsim.Current([str(place) for place in feeder["places"]])
        stations.add_constraint(current, amperes(feeder["cable_kw"]), name=feeder["id"])
    return stations


def arrivals(problem: dict[str, Any]) -> Any:
    events = []
    for number, car in enumerate(problem["cars"]):
        battery = acnsim.Battery(car["energy_kwh"], 0, car["max_kw"])
        ev = acnsim.EV(
            car["arrives"], car["leaves"], car["energy_kwh"], str(car["place"]), str(number), battery
        )
        events.append(acnsim.PluginEvent(car["arrives"], ev))
    return acnsim.EventQueue(events)


def main(problem_file: str, result_file: str) -> None:
    problem = json.loads(Path(problem_file).read_text())
    simulator = acnsim.Simulator(
        network(problem),
        ALGORITHMS[problem.get("strategy", "P-EDD")],
        arrivals(problem),
        datetime(2022, 1, 17),
        problem["step_min"],
        verbose=False,
    )
    began = time.process_time()
    simulator.run()
    result = {
        "cpu_s": time.process_time() - began,
        "cars": len(simulator.ev_history),
        "delivered_kwh": acnsim.total_energy_delivered(simulator),
    }
    Path(result_file).write_text(json.dumps(result))


if __name__ == "__main__":
    main(*sys.argv[1:])
