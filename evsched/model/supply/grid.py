"""A tree of cables with car parks and solar panels."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property

from evsched.model.errors import InputError, located, require_range, spelled, unknown
from evsched.model.limits import MAX_DEPTH, MAX_NODES, MAX_PLACES, MAX_POWER_KW
from evsched.model.optional import OPTIONAL
from evsched.model.supply.battery import Battery
from evsched.model.supply.series import Series
from evsched.model.supply.spare import Spare

ROOT = "root"
ADJACENCIES = ("feeder", "lineage")


class NodeError(InputError):
    """A fault in how the node at `position` fits into the grid, so that a reader can name its line."""

    def __init__(self, message: str, position: int = 0) -> None:
        super().__init__(message)
        self.position = position


@dataclass(frozen=True)
class Node:
    """A point of the grid and the cable to its parent. It is a car park unless `places` is None.

    `load_kw` is what a building draws there. `limit_kw` lowers the rating at times, as a contract may.
    """

    id: str
    parent: str
    cable_kw: float
    places: int | None = None
    share: float = 0.0
    solar_kw: float = 0.0
    load_kw: Series | None = field(default=None, metadata=OPTIONAL)
    limit_kw: Series | None = field(default=None, metadata=OPTIONAL)
    battery: Battery | None = field(default=None, metadata=OPTIONAL)

    def __post_init__(self) -> None:
        with located(f"node {self.id!r}"):
            if self.id in ("", ROOT) or "|" in self.id:
                raise InputError(f"an id cannot be empty, be {ROOT!r} or contain '|'; rename the node.")
            require_range("cable_kw", self.cable_kw, 0, MAX_POWER_KW)
            require_range("solar_kw", self.solar_kw, 0, MAX_POWER_KW)
            require_range("share", self.share, 0, 1e12)
            if self.places is not None:
                require_range("places", self.places, 0, MAX_PLACES, whole=True)
            elif self.share > 0:
                raise InputError("it has a share of the arrivals but no places; add places or drop share.")
            self._check_supply()

    def _check_supply(self) -> None:
        for name, series in (("load_kw", self.load_kw), ("limit_kw", self.limit_kw)):
            if series is not None:
                require_range(f"the lowest {name}", float(series.value.min()), 0, MAX_POWER_KW)
                require_range(f"the highest {name}", float(series.value.max()), 0, MAX_POWER_KW)
        if self.load_kw is not None and not self.load_kw.value.any():
            object.__setattr__(self, "load_kw", None)
        if self.battery is not None and self.parent != ROOT:
            raise InputError(
                f"a battery must stand on the first node of a feeder, and this one hangs on {self.parent!r}; "
                f"move it to a node whose parent is {ROOT!r}."
            )


@dataclass(frozen=True)
class Grid:
    """Nodes under one source, `root`. Arrays elsewhere index nodes in the order of `nodes`."""

    name: str = field(compare=False)
    nodes: tuple[Node, ...]
    adjacency: str = "feeder"

    def __post_init__(self) -> None:
        object.__setattr__(self, "adjacency", spelled("adjacency", self.adjacency, ADJACENCIES))
        if len(self.nodes) > MAX_NODES:
            raise InputError(f"the grid has {len(self.nodes):,} nodes; the limit is {MAX_NODES:,}.")
        for position, node in enumerate(self.nodes):
            if self.index[node.id] != position:
                message = f"the id {node.id!r} is used twice; give every node its own id."
                raise NodeError(message, self.index[node.id])
            if node.parent != ROOT and node.parent not in self.index:
                fault = unknown("parent", node.parent, [ROOT, *self.index])
                raise NodeError(f"node {node.id!r}: {fault}", position)
        if not self.parks:
            raise InputError("the grid has no car park; give at least one node places.")
        self._require_tree()

    def _require_tree(self) -> None:
        reached = set(self.top_down)
        stranded = [node.id for position, node in enumerate(self.nodes) if position not in reached]
        if stranded:
            raise NodeError(
                f"the parents of {', '.join(map(repr, stranded[:10]))} run in a cycle and never reach "
                f"{ROOT!r}; hang one of these nodes on {ROOT!r}.",
                self.index[stranded[0]],
            )
        depth = {-1: 0}
        for node in self.top_down:
            depth[node] = depth[self.parents[node]] + 1
            if depth[node] > MAX_DEPTH:
                raise NodeError(
                    f"node {self.nodes[node].id!r} is more than {MAX_DEPTH} cables from {ROOT!r}; "
                    "join cables that follow each other.",
                    node,
                )

    @cached_property
    def index(self) -> dict[str, int]:
        """The position of each node, by id."""
        return {node.id: position for position, node in enumerate(self.nodes)}

    @cached_property
    def parents(self) -> tuple[int, ...]:
        """The position of each node's parent; -1 for `root`."""
        return tuple(self.index.get(node.parent, -1) for node in self.nodes)

    @cached_property
    def parks(self) -> tuple[int, ...]:
        """The positions of the car parks."""
        return tuple(position for position, node in enumerate(self.nodes) if node.places is not None)

    @cached_property
    def top_down(self) -> tuple[int, ...]:
        """All positions, depth first: every subtree is one stretch that begins with its top."""
        children = defaultdict(list)
        for position, parent in enumerate(self.parents):
            children[parent].append(position)
        order, stack = [], children[-1][::-1]
        while stack:
            order.append(stack.pop())
            stack.extend(reversed(children[order[-1]]))
        return tuple(order)

    def path(self, position: int) -> list[int]:
        """A node and every node above it, upwards."""
        path = []
        while position >= 0:
            path.append(position)
            position = self.parents[position]
        return path

    @cached_property
    def spare(self) -> tuple[Spare, ...]:
        """For each node, its limit less the loads of its subtree, with all the values that this takes."""
        return self.spare_until(0)

    def spare_until(self, until_s: float) -> tuple[Spare, ...]:
        loads: list[list[Series]] = [[] for _ in self.nodes]
        for position, node in enumerate(self.nodes):
            if node.load_kw is not None:
                for above in self.path(position):
                    loads[above].append(node.load_kw)
        return tuple(
            Spare.of(node.cable_kw, node.limit_kw, below, until_s)
            for node, below in zip(self.nodes, loads, strict=True)
        )

    def most_kw(self, position: int) -> float:
        """An upper bound on what the cars below a node can ever take, with full sun and its battery."""
        battery = self.nodes[position].battery
        sunny = (at for at, node in enumerate(self.nodes) if node.solar_kw and position in self.path(at))
        solar_kw = sum(self.nodes[at].solar_kw for at in sunny)
        return float(self.spare[position].kw.max()) + solar_kw + (battery.kw if battery else 0)

    def surplus_nodes(self, fraction: float) -> set[int]:
        """The nodes within a feeder whose cable cannot export all the sun that the parks below could use."""
        above_parks = {above for park in self.parks if self.nodes[park].places for above in self.path(park)}
        solar_kw, found = [node.solar_kw * fraction for node in self.nodes], set()
        for position in reversed(self.top_down):
            cable_kw, parent = self.nodes[position].cable_kw, self.parents[position]
            if parent >= 0:
                solar_kw[parent] += min(solar_kw[position], cable_kw)
                if solar_kw[position] > cable_kw and position in above_parks:
                    found.add(position)
        return found

    def scaled(self, *, cable: float = 1, places: float = 1, solar: float = 1) -> Grid:
        """The same tree with every rating, number of places and solar peak multiplied."""
        nodes = tuple(
            replace(
                node,
                cable_kw=node.cable_kw * cable,
                places=None if node.places is None else int(node.places * places + 0.5),
                solar_kw=node.solar_kw * solar,
            )
            for node in self.nodes
        )
        return replace(self, nodes=nodes)

    def behind_shared_cable(self, cable_kw: float) -> Grid:
        """The same tree with all feeders on one cable, which makes it a single feeder."""
        name = "shared"
        while name in self.index:
            name += "_"
        below = (replace(node, parent=name) if node.parent == ROOT else node for node in self.nodes)
        return replace(self, nodes=(Node(name, ROOT, cable_kw), *below))
