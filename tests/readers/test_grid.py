import pytest

from evsched.model.errors import InputError
from evsched.model.limits import MAX_NODES
from evsched.model.supply.grid import Grid, Node
from evsched.readers.bundled import bundled
from evsched.readers.grid import GridFile, read_grid

TEXT = """\
adjacency: lineage
nodes:
  - {id: J, parent: root, cable_kw: 100}
  - id: Café
    parent: J
    cable_kw: 50.5
    places: 4
    share: 0.25
    solar_kw: 20
  - {id: 007, parent: J, cable_kw: 60, places: 6, share: 0.75}
"""
GRID = Grid(
    "site",
    (Node("J", "root", 100), Node("Café", "J", 50.5, 4, 0.25, 20), Node("007", "J", 60, 6, 0.75)),
    "lineage",
)


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "site.yaml").write_bytes(text.encode(encoding))
        return read_grid(tmp_path / "site.yaml")

    return load


@pytest.mark.filterwarnings("ignore:.*not UTF-8")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", " \n\n"])
def test_any_encoding_and_line_ending(load, encoding, ending):
    grid = load(TEXT.replace("\n", ending), encoding)
    assert (grid, grid.name) == (GRID, "site")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("cable_kw", "Cable_kW"),
        ("root", "ROOT"),
        ("parent: J", "parent: j"),
        ("lineage", "Lineage"),
        ("  ", "\t"),
    ],
)
def test_other_spellings(load, old, new):
    assert load(TEXT.replace(old, new)) == GRID


def test_ids_that_yaml_would_take_for_equal_numbers_stay_apart(load):
    ids = ["1.1", "1.10", "1", "01", "true", "no"]
    lines = [
        f"- {{id: {id}, parent: {above}, cable_kw: 9, places: 1}}"
        for id, above in zip(ids, ["root", *ids], strict=False)
    ]
    grid = load("nodes:\n" + "\n".join(lines))
    assert (list(grid.index), grid.parents) == (ids, (-1, 0, 1, 2, 3, 4))


def test_without_any_share_cars_go_by_places(load):
    grid = load(TEXT.replace("    share: 0.25\n", "").replace(", share: 0.75", ""))
    assert [node.share for node in grid.nodes] == [0, 4, 6]


def test_a_park_of_0_places_needs_no_share(load):
    assert load(TEXT.replace("6, share: 0.75", "0")).nodes[2] == Node("007", "J", 60, 0, 0)
    assert load("nodes: [{id: P, parent: root, cable_kw: 9, places: 0}]").nodes[0].share == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (", share: 0.75", "", "line 10: park '007' has no share, but others do"),
        ("solar_kw", "solar", "line 9: unknown key 'solar'. Did you mean 'solar_kw'"),
        ("lineage", "linage", "line 1: unknown adjacency 'linage'"),
        (
            "007, parent: J",
            "007, parent: Cafe",
            "line 10: node '007': unknown parent 'Cafe'. Did you mean 'Café'",
        ),
        ("007", "J", "line 10: the id 'J' is used twice"),
        ("parent: root", "parent: 007", "line 3: the parents of 'J', 'Café', '007' run in a cycle"),
        (", cable_kw: 60", "", "line 10: the key 'cable_kw' is missing"),
        ("60", "-60", "line 10: node '007': cable_kw is -60"),
        ("60", ".nan", "line 10: cable_kw is '.nan'"),
        ("60", "nan", "line 10: node '007': cable_kw is nan"),
        ("60", ".inf", "line 10: cable_kw is '.inf'"),
        ("60", "1e999", "line 10: node '007': cable_kw is inf"),
        ("60", "60 kW", "line 10: cable_kw is '60 kW'; give a number without a comma or a unit"),
        ("60", "60,5", "line 10: YAML reads 60,5 as two values"),
        ("places: 4", "places: 4.5", "line 7: places is 4.5"),
        ("places: 4", "places: yes", "line 7: places is 'yes'"),
    ],
)
def test_a_fault_is_named_with_its_line(load, old, new, message):
    with pytest.raises(InputError, match=f"site.yaml, {message}"):
        load(TEXT.replace(old, new))


def test_the_largest_grid_fits_the_limits_of_yaml(load):
    line = "- {{id: P{}, parent: root, cable_kw: 9, places: 1, share: 1, solar_kw: 1}}\n"
    assert len(load("nodes:\n" + "".join(map(line.format, range(MAX_NODES)))).nodes) == MAX_NODES


def test_the_bundled_grids_are_read():
    assert [read_grid(path).name for path in bundled("grid").values()] == [f"grid{n}" for n in range(1, 6)]


def test_the_schema_describes_every_key():
    schema = GridFile.model_json_schema()
    keys = schema["properties"] | schema["$defs"]["NodeEntry"]["properties"]
    assert [key for key, facts in keys.items() if not facts.get("description")] == []
