"""Time EV2Gym's charge as fast as possible. Runs in its own environment: ev2_gym.py PROBLEM RESULT."""

import json
import sys
import time
from importlib.resources import files
from pathlib import Path
from typing import Any

import yaml
from ev2gym.baselines.heuristics import ChargeAsFastAsPossible  # type: ignore[import-not-found]
from ev2gym.models import ev2gym_env  # type: ignore[import-not-found]
from ev2gym.models.ev import EV  # type: ignore[import-not-found]

VOLTS = 240


def topology(problem: dict[str, Any]) -> dict[str, Any]:
    """A transformer for each feeder, and a station with one port for each place."""
    station = {
        "min_charge_current": 0,
        "max_charge_current": 1000 * problem["place_kw"] / VOLTS,
        "min_discharge_current": 0,
        "max_discharge_current": 0,
        "voltage": VOLTS,
        "n_ports": 1,
        "charger_type": "AC",
        "phases": 1,
    }
    return {
        feeder["id"]: {
            "max_power": feeder["cable_kw"],
            "charging_stations": dict.fromkeys(feeder["places"], station),
        }
        for feeder in problem["feeders"]
    }


def write_config(problem: dict[str, Any], folder: Path) -> Path:
    """EV2Gym's own example, with everything switched off that costs time and is not in our problem."""
    (folder / "topology.json").write_text(json.dumps(topology(problem)))
    config = yaml.safe_load(
        (files("ev2gym") / "example_config_files" / "V2GProfitPlusLoads.yaml").read_text()
    )
    for extra in ("inflexible_loads", "solar_power", "demand_response"):
        config[extra]["include"] = False
    config |= {
        "timescale": problem["step_min"],
        "simulation_length": problem["steps"],
        "random_day": False,
        "hour": 0,
        "v2g_enabled": False,
        "heterogeneous_ev_specs": False,
        "number_of_transformers": len(problem["feeders"]),
        "number_of_charging_stations": sum(len(feeder["places"]) for feeder in problem["feeders"]),
        "charging_network_topology": str(folder / "topology.json"),
    }
    (folder / "ev2gym.yaml").write_text(yaml.safe_dump(config))
    return folder / "ev2gym.yaml"


def cars(problem: dict[str, Any]) -> list[Any]:
    return [
        EV(
            id=0,
            location=car["place"],
            battery_capacity_at_arrival=0,
            time_of_arrival=car["arrives"],
            time_of_departure=car["leaves"] - 1,  # the last step in which it charges
            battery_capacity=car["energy_kwh"],
            max_ac_charge_power=car["max_kw"],
            transition_soc=1,
            timescale=problem["step_min"],
        )
        for car in problem["cars"]
    ]


def main(problem_file: str, result_file: str) -> None:
    problem = json.loads(Path(problem_file).read_text())
    ev2gym_env.load_ev_profiles = lambda _: cars(problem)  # it has no option for given cars
    env = ev2gym_env.EV2Gym(config_file=write_config(problem, Path(result_file).parent), seed=1)
    heuristic = ChargeAsFastAsPossible()
    began = time.process_time()
    while not env.done:
        env.step(heuristic.get_action(env))
    result = {
        "cpu_s": time.process_time() - began,
        "cars": env.total_evs_spawned,
        "delivered_kwh": env.stats["total_energy_charged"],
    }
    Path(result_file).write_text(json.dumps(result))


if __name__ == "__main__":
    main(*sys.argv[1:])
