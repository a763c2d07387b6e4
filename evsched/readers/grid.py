"""Grid files."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema

from evsched.model.errors import InputError, located, spelled
from evsched.model.limits import MAX_NODES, MAX_PLACES, MAX_POWER_KW
from evsched.model.supply.grid import ADJACENCIES, ROOT, Grid, Node, NodeError
from evsched.model.supply.ratings import amperes_as_kw
from evsched.readers.documents import Document, read_yaml, validate
from evsched.readers.site import NODE_SERIES, SeriesReader, read_battery

SERIES_FORMS = "a number, a mapping by time of day, a file or {file, column, unit, scale, add}"

Rating = Annotated[
    float,
    BeforeValidator(amperes_as_kw),
    WithJsonSchema({"type": ["number", "string"], "minimum": 0, "maximum": MAX_POWER_KW}),
]


class NodeEntry(BaseModel):
    """A point of the grid, and the cable that joins it to its parent."""

    # The model checks the ranges; they are repeated here only for editors.
    model_config = ConfigDict(extra="forbid", title="Node")

    id: str = Field(description="A name of its own. Sessions name a car park by it.")
    parent: str = Field(description=f"The id of the node that feeds it, or `{ROOT}` for the source.")
    cable_kw: Rating = Field(description="The rating of the cable to the parent: kW, or such as 3x125A.")
    places: int | None = Field(
        default=None,
        description="The number of charging places. A node without it is a junction.",
        json_schema_extra={"minimum": 0, "maximum": MAX_PLACES},
    )
    share: float | None = Field(
        default=None,
        description="The park's weight among arrivals. Give all parks one, or none to go by places.",
        json_schema_extra={"minimum": 0},
    )
    solar_kw: float | None = Field(
        default=None,
        description="The peak power of the solar panels at this node, in kW.",
        json_schema_extra={"minimum": 0, "maximum": MAX_POWER_KW},
    )
    load_kw: Any = Field(default=None, description=f"What a building draws at this node: {SERIES_FORMS}.")
    limit_kw: Any = Field(default=None, description=f"A limit below the cable's rating: {SERIES_FORMS}.")
    battery_kwh: float | None = Field(default=None, description="A battery's energy; only under `root`.")
    battery_kw: Rating | None = Field(default=None, description="The most that it takes or gives.")
    battery_efficiency: float | None = Field(
        default=None, description="The share that it stores; by default 0.9."
    )


class GridFile(BaseModel):
    """A tree of cables under one source, with car parks and solar panels."""

    model_config = ConfigDict(extra="forbid", title="evsched grid")

    name: str | None = Field(default=None, description="What results call it; by default the file's name.")
    adjacency: str = Field(
        default="feeder",
        description="Which parks are neighbours to SR and PR: those on one feeder, or one above the other.",
        json_schema_extra={"enum": [*ADJACENCIES]},
    )
    nodes: list[NodeEntry] = Field(
        description="The junctions and car parks, in any order.",
        json_schema_extra={"minItems": 1, "maxItems": MAX_NODES},
    )


GridSource = Path | str | dict[str, object]


def open_grid(source: GridSource) -> tuple[GridFile, Document]:
    """The keys of a grid, and where they stand. The files that its nodes name are not read."""
    document = Document("grid", source) if isinstance(source, dict) else read_yaml(source)
    return validate(GridFile, document), document


def read_grid(source: GridSource, series: SeriesReader | None = None) -> Grid:
    """The grid in a YAML file, or in a dict with the same keys. Its paths are relative to that file."""
    (file, document), series = open_grid(source), series or SeriesReader()
    with located(document.place("adjacency")):
        adjacency = spelled("adjacency", file.adjacency, ADJACENCIES)
    parents, shares = _parents(file.nodes), _shares(file.nodes, document)
    nodes = []
    for position, (entry, parent, share) in enumerate(zip(file.nodes, parents, shares, strict=True)):
        with located(document.place("nodes", position)):
            name, folder = entry.id.strip(), Path(document.path).parent
            load, limit = (series.read(key, getattr(entry, key), folder, repr(name)) for key in NODE_SERIES)
            battery = read_battery(entry.battery_kwh, entry.battery_kw, entry.battery_efficiency)
            solar_kw = entry.solar_kw or 0.0
            nodes.append(
                Node(name, parent, entry.cable_kw, entry.places, share, solar_kw, load, limit, battery)
            )
    try:
        return Grid(file.name or Path(document.path).stem, tuple(nodes), adjacency)
    except NodeError as error:
        raise InputError(f"{document.place('nodes', error.position)}: {error}") from None
    except InputError as error:
        raise InputError(f"{document.place('nodes')}: {error}") from None


def _parents(entries: list[NodeEntry]) -> list[str]:
    """Each node's parent, which may be written in another letter case where that leaves no doubt."""
    ids = {ROOT, *(entry.id.strip() for entry in entries)}
    alike: dict[str, str | None] = {}
    for name in ids:
        alike[name.casefold()] = None if name.casefold() in alike else name
    return [alike.get(name.casefold()) or name for name in (entry.parent.strip() for entry in entries)]


def _shares(entries: list[NodeEntry], document: Document) -> list[float]:
    """The shares as given, or by places if none is. A mix has no safe reading."""
    if all(entry.share is None for entry in entries):
        any_places = any(entry.places for entry in entries)
        return [float(entry.places or 0 if any_places else entry.places is not None) for entry in entries]
    for position, entry in enumerate(entries):
        if entry.places and entry.share is None:
            raise InputError(
                f"{document.place('nodes', position)}: park {entry.id!r} has no share, but others do; "
                "give it one (0 if cars come only by name), or drop every share to go by places."
            )
    return [entry.share or 0.0 for entry in entries]
