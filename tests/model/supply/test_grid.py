import math

import pytest

from evsched.model.errors import InputError
from evsched.model.limits import MAX_DEPTH, MAX_NODES
from evsched.model.supply.grid import Grid, Node

PARK = Node("P", "root", 10, 1, 1)
TREE = Grid(
    "tree",
    (
        Node("leaf", "mid", 30, 4, 1, 8),
        Node("other", "root", 20, 3, 1),
        Node("top", "root", 50),
        Node("mid", "top", 25),
        Node("side", "top", 40, 0),
    ),
)


def ids(grid, positions):
    return [grid.nodes[position].id for position in positions]


def chain(length):
    return tuple(Node(f"n{n}", f"n{n - 1}" if n else "root", 10, 1) for n in range(length))


def test_nodes_may_come_in_any_order():
    assert ids(TREE, TREE.top_down) == ["other", "top", "mid", "leaf", "side"]
    assert ids(TREE, TREE.path(0)) == ["leaf", "mid", "top"]


def test_a_node_with_0_places_is_a_park_and_one_with_none_is_not():
    assert ids(TREE, TREE.parks) == ["leaf", "other", "side"]


@pytest.mark.parametrize("key", ["cable_kw", "places", "share", "solar_kw"])
@pytest.mark.parametrize("value", [-1, math.nan, math.inf, 1e13, "7", True])
def test_a_bad_number_is_refused_by_node_and_key(key, value):
    with pytest.raises(InputError, match=f"node 'P': {key} is"):
        Node("P", "root", **{"cable_kw": 10, "places": 1, key: value})


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"id": "root"}, "rename"),
        ({"id": ""}, "rename"),
        ({"id": "a|b"}, "rename"),
        ({"id": "P", "places": 1.5}, "whole number"),
        ({"id": "P", "share": 1}, "no places"),
    ],
)
def test_a_senseless_node_is_refused(fields, message):
    with pytest.raises(InputError, match=message):
        Node(parent="root", cable_kw=10, **fields)


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ((), "no car park"),
        ((Node("J", "root", 10),), "no car park"),
        ((PARK, PARK), "'P' is used twice"),
        ((PARK, Node("Q", "rot", 10)), "node 'Q': unknown parent 'rot'. Did you mean 'root'"),
        ((PARK, Node("Q", "Q", 10)), "'Q' run in a cycle"),
        ((PARK, Node("A", "B", 10), Node("B", "A", 10)), "'A', 'B' run in a cycle"),
        (chain(MAX_DEPTH + 1), f"'n{MAX_DEPTH}' is more than"),
        ((PARK,) * (MAX_NODES + 1), "the limit is"),
    ],
)
def test_anything_but_a_tree_with_a_park_is_refused(nodes, message):
    with pytest.raises(InputError, match=message):
        Grid("bad", nodes)


def test_the_deepest_tree_is_accepted():
    assert len(Grid("deep", chain(MAX_DEPTH)).path(MAX_DEPTH - 1)) == MAX_DEPTH


def test_scaling_rounds_places_and_keeps_junctions():
    scaled = TREE.scaled(cable=2, places=1.5, solar=0.5)
    assert scaled.nodes[:3] == (
        Node("leaf", "mid", 60, 6, 1, 4),
        Node("other", "root", 40, 5, 1),
        Node("top", "root", 100),
    )


def test_a_shared_cable_is_on_every_path_under_a_free_name():
    grid = TREE.behind_shared_cable(60).behind_shared_cable(15)
    assert {grid.nodes[grid.path(park)[-1]].id for park in grid.parks} == {"shared_"}
