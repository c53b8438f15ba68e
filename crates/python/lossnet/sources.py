"""The ways to make a network. Python objects go through the same readers as files."""

import csv
import io
import json
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, Literal, Unpack

from . import _native
from .encoding import Path, keywords, plain
from .errors import InputError, LossnetWarning
from .network import Network
from .options import GenerateArguments, ImportArguments, MatrixArguments


def load(path: Path) -> Network:
    """Reads a scenario file."""
    return Network(_native.Network.load(path))


def examples() -> list[str]:
    """The names of the scenarios that ship with lossnet."""
    return _native.examples()


def example(name: str) -> Network:
    """One of the scenarios that ship with lossnet."""
    return Network(_native.Network.example(name))


def generate(kind: Literal["symmetric", "asymmetric"] = "symmetric", **options: Unpack[GenerateArguments]) -> Network:
    """A seeded, fully connected network."""
    return Network(_native.Network.generate(keywords(options, kind=kind)))


def from_dict(scenario: Mapping[str, object]) -> Network:
    """A network from the keys and values of a scenario file."""
    return Network(_native.Network.parse(json.dumps(plain(scenario), ensure_ascii=False), "", []))


def _imported(
    network: Path | tuple[str, str], traffic: Path | tuple[str, str] | None, arguments: Mapping[str, object]
) -> Network:
    if isinstance(columns := arguments.get("columns"), str):
        arguments = {**arguments, "columns": columns.split(",")}
    imported = Network(_native.Network.convert(network, traffic, keywords(arguments)))
    for note in imported.notes:
        warnings.warn(LossnetWarning(note, "assumed"), stacklevel=3)
    return imported


def import_files(network: Path, traffic: Path | None = None, **options: Unpack[ImportArguments]) -> Network:
    """Converts any files that `lossnet import` does."""
    return _imported(network, traffic, options)


def _matrix(name: str, matrix: Any, nodes: list[object] | None) -> tuple[str, str]:
    labelled = hasattr(matrix, "columns")
    rows = plain(matrix.to_numpy() if labelled else matrix)
    if not isinstance(rows, list) or not all(isinstance(row, list) and len(row) == len(rows) for row in rows):
        raise InputError(f"{name} must be a square matrix")
    if nodes is not None and len(nodes) != len(rows):
        raise InputError(f"{name} has {len(rows)} rows, but {len(nodes)} nodes are named")
    columns = nodes or (list(matrix.columns) if labelled else list(range(1, len(rows) + 1)))
    index = list(matrix.index) if labelled and not nodes else columns
    text = io.StringIO()
    csv.writer(text).writerows([["node", *columns], *([node, *row] for node, row in zip(index, rows, strict=True))])
    return name, text.getvalue()


def from_matrices(
    capacity: Any, load: Any, *, nodes: Iterable[object] | None = None, **options: Unpack[MatrixArguments]
) -> Network:
    """A network from square NumPy arrays, nested lists or DataFrames, full or triangular.

    On two-way links the two directions of `load` are summed; pass `directions="mean"` if it is mirrored.
    """
    names = None if nodes is None else list(nodes)
    return _imported(_matrix("capacity", capacity, names), _matrix("load", load, names), options)


def _position(values: Mapping[str, object]) -> dict[str, object]:
    """A node's coordinates. Its other attributes could rename it."""
    return {
        key: value for key, value in values.items() if str(key).lower() in ("pos", "x", "y", "longitude", "latitude")
    }


def from_networkx(graph: Any, **options: Unpack[ImportArguments]) -> Network:
    """A network from a NetworkX graph.

    Edges may have `capacity`, `load`, `reservation` and `length`, and nodes `pos`; `graph.graph["demands"]` may hold
    `{source: {target: traffic}}`.
    """
    data = {
        "directed": graph.is_directed(),
        "multigraph": graph.is_multigraph(),
        "graph": {"name": graph.graph.get("name") or None, "demands": graph.graph.get("demands")},
        "nodes": [{"id": str(node), **_position(values)} for node, values in graph.nodes(data=True)],
        "edges": [{**values, "source": str(a), "target": str(b)} for a, b, values in graph.edges(data=True)],
    }
    return _imported(("graph", json.dumps(plain(data))), None, options)
