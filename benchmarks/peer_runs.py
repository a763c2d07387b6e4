"""Put one of our problems through another simulator, in an environment of its own under .peers/."""

import json
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from evsched.model.units import Ints
from evsched.model.world import World

PEERS = {"ACN-Sim": "acn_sim", "EV2Gym": "ev2_gym"}
STEP_S = 300

_SCRIPTS = Path(__file__).resolve().parent / "peers"
_ENVIRONMENTS = _SCRIPTS.parent.parent / ".peers"
_ONE_CORE = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")}


class PeerRun(NamedTuple):
    cpu_s: float
    cars: int
    delivered_kwh: float


def install(peer: str) -> Path:
    """The peer's Python. Its environment is made again when its requirements have changed."""
    folder, requirements = _ENVIRONMENTS / PEERS[peer], _SCRIPTS / f"{PEERS[peer]}.txt"
    python, installed = (
        folder / ("Scripts" if os.name == "nt" else "bin") / "python",
        folder / "installed.txt",
    )
    if not installed.exists() or installed.read_text() != requirements.read_text():
        print(f"Installing {peer} in {folder}", file=sys.stderr)
        venv.create(folder, clear=True, with_pip=True, symlinks=os.name != "nt")
        subprocess.run([python, "-m", "pip", "install", "--quiet", "-r", requirements], check=True)
        installed.write_text(requirements.read_text())
    return python


def run_peer(peer: str, problem: dict[str, Any]) -> PeerRun:
    with tempfile.TemporaryDirectory() as scratch:
        given, result = Path(scratch, "problem.json"), Path(scratch, "result.json")
        given.write_text(json.dumps(problem))
        command: list[str | Path] = [install(peer), "-Wignore", _SCRIPTS / f"{PEERS[peer]}.py", given, result]
        subprocess.run(
            command, check=True, cwd=scratch, env=os.environ | _ONE_CORE, stdout=subprocess.DEVNULL
        )
        return PeerRun(**json.loads(result.read_text()))


def stepped_problem(world: World, park: Ints) -> dict[str, Any]:
    """The cars that got a place in `park`, in whole steps, with places numbered feeder by feeder."""
    grid, steps = world.grid, int(min(world.window_end_s, world.cars.due_s.max()) // STEP_S) + 1
    place_park = np.repeat(grid.top_down, [grid.nodes[node].places or 0 for node in grid.top_down])
    place_feeder = np.array([grid.path(node)[-1] for node in place_park])
    feeders = [
        {"id": node.id, "cable_kw": node.cable_kw, "places": np.flatnonzero(place_feeder == top).tolist()}
        for top, node in enumerate(grid.nodes)
        if top in place_feeder
    ]
    return {
        "step_min": STEP_S // 60,
        "steps": steps,
        "place_kw": world.cars.max_kw.max(),
        "feeders": feeders,
        "cars": _stepped_cars(world, park, place_park, steps),
    }


def _stepped_cars(world: World, park: Ints, place_park: Ints, steps: int) -> list[dict[str, float]]:
    cars, stepped, free_from = world.cars, [], np.zeros(len(place_park))
    for car in np.flatnonzero(park >= 0):
        arrives = int(cars.arrival_s[car] // STEP_S) + 1
        free = np.flatnonzero((place_park == park[car]) & (free_from <= arrives))
        if len(free) and arrives < steps:
            free_from[free[0]] = leaves = int(np.clip(cars.due_s[car] // STEP_S + 1, arrives + 1, steps))
            needs = {"energy_kwh": cars.energy_kwh[car], "max_kw": cars.max_kw[car]}
            stepped.append({"place": int(free[0]), "arrives": arrives, "leaves": leaves, **needs})
    return stepped
