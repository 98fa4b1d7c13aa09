"""The model file: a zip archive of one JSON header and NumPy arrays. docs/model-format.md describes it."""

from __future__ import annotations

import importlib.util
import json
import os
import zipfile
import zlib
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from netmaxent._util.checks import require_memory
from netmaxent.ensemble.parameters import Parameters, Side
from netmaxent.errors import InputError, warn
from netmaxent.families.laws import law_for
from netmaxent.io.atomic import atomic_write
from netmaxent.models.encoding import decode, encode
from netmaxent.models.fitted import Fitted
from netmaxent.network import export
from netmaxent.network.frame import Frame, Origin
from netmaxent.network.labels import Labels
from netmaxent.network.layout import Layout
from netmaxent.solve.priors import Knowledge
from netmaxent.solve.report import Report

VERSION = 1
_HEADER = "netmaxent-model.json"
_SIDES = ("row", "column")
#: The only classes that a file can name, by module.
_CONTAINERS = {
    "networkx": ["MultiDiGraph", "MultiGraph", "DiGraph", "Graph"],
    "scipy.sparse": [
        f"{f}_{k}" for f in ("csr", "csc", "coo", "lil", "dok", "dia", "bsr") for k in ("array", "matrix")
    ],
    "pandas": ["DataFrame"],
    "numpy": ["ndarray"],
    "builtins": ["dict", "list"],
}


def is_model_file(path: str | os.PathLike[str]) -> bool:
    """Whether a file begins as a saved model does, whole or not."""
    with open(os.path.expanduser(path), "rb") as file:
        start = file.read(30 + len(_HEADER))
    return start.startswith(b"PK") and start.endswith(_HEADER.encode())


def write_model(fitted: Fitted, path: str | os.PathLike[str]) -> None:
    """Write the file, whole or not at all."""
    frame, parameters = fitted.frame, fitted.parameters
    header = {
        "version": VERSION,
        "layout": asdict(frame.layout),
        "domain": frame.domain,
        "categorical": frame.categorical,
        "rows": _labels(frame.rows),
        "columns": _labels(frame.columns) if frame.layout.bipartite else None,
        "knowledge": asdict(fitted.knowledge),
        "report": asdict(fitted.report),
        "origin": _origin(frame.origin),
    }
    arrays = {"block_level": parameters.block_level, "block_value": parameters.block_value}
    for k, name in enumerate(_SIDES[: 1 if frame.layout.symmetric else 2]):
        side = parameters.sides[k]
        own = {
            "degree": fitted.degrees[k],
            "group": fitted.groups[k],
            "kind": side.kind,
            "level": side.level,
            "value": side.value,
        }
        arrays |= {f"{name}_{key}": array for key, array in own.items()}
    if frame.origin.order is not None:
        arrays["order"] = frame.origin.order
    with (
        atomic_write(path, compress=False) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        with archive.open(_HEADER, "w", force_zip64=True) as member:
            member.write(json.dumps(header, allow_nan=False).encode())
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


def _labels(labels: Labels) -> Any:
    try:
        return len(labels) if labels.positional else [encode(label) for label in labels.values]
    except TypeError as error:
        raise InputError(
            f"a label cannot be saved: {error}; use text, numbers, dates or tuples of them"
        ) from error


def _origin(origin: Origin) -> dict[str, Any]:
    attributes = []
    for name, values in origin.attributes.items():
        try:
            attributes.append([encode(name), [encode(value) for value in values]])
        except TypeError as error:
            warn(f"the node attribute {name!r} is not saved: {error}")
    bases = [] if origin.container is None else origin.container.__mro__
    known = (
        [module, base.__name__]
        for base in bases
        for module, names in _CONTAINERS.items()
        if base.__name__ in names and base.__module__.startswith(module)
    )
    plain = {f.name: getattr(origin, f.name) for f in fields(origin) if f.name != "order"}
    return plain | {"container": next(known, None), "weight": encode(origin.weight), "attributes": attributes}


def read_model(path: str | os.PathLike[str]) -> Fitted:
    """Read a file and check it through: the compiled samplers trust what they are given."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a saved model, not {path!r}")
    try:
        if not is_model_file(path):
            raise InputError(f"{path} is not a saved model, or is cut short; for a network file, use fit")
        with zipfile.ZipFile(os.path.expanduser(path)) as archive:
            size = (
                sum(member.file_size for member in archive.infolist())
                + 20 * archive.getinfo(_HEADER).file_size
            )
            require_memory(size, f"the model in {path}", "load it on a larger machine")
            header = json.loads(archive.read(_HEADER))
            if header["version"] > VERSION:
                raise InputError(
                    f"{path} has format version {header['version']}, and this release reads up to {VERSION}; "
                    "upgrade to a newer netmaxent"
                )
            arrays = {
                name.removesuffix(".npy"): np.lib.format.read_array(archive.open(name), allow_pickle=False)
                for name in archive.namelist()[1:]
            }
        return _assembled(header, arrays)
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"the model in {path} is truncated or damaged ({error}); save it again") from error


_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, MemoryError, RuntimeError),
    *(ValueError, TypeError, LookupError, ArithmeticError, AttributeError),
)


def _require(condition: Any, what: str) -> None:
    if not condition:
        raise ValueError(f"{what} do not fit together")


def _assembled(header: dict[str, Any], arrays: dict[str, np.ndarray]) -> Fitted:
    layout = Layout(**{name: bool(value) for name, value in header["layout"].items()})
    rows = _read_labels(header["rows"])
    columns = _read_labels(header["columns"]) if layout.bipartite else rows
    frame = Frame(
        rows,
        columns,
        layout,
        header["domain"],
        _read_origin(header["origin"], arrays.get("order")),
        header["categorical"],
    )
    _require(
        all(len(values) == frame.size for values in frame.origin.attributes.values()), "nodes and attributes"
    )
    order = frame.origin.order
    _require(order is None or np.array_equal(np.sort(order), np.arange(frame.size)), "nodes and their order")
    export.resolve(frame, frame.origin.kind)
    block_level, block_value = arrays["block_level"].astype(float), arrays["block_value"].astype(float)
    statistics = len(block_value)
    _require(
        block_level.shape == block_value.shape and block_value.ndim == 3 and statistics in (1, 2),
        "the blocks",
    )
    _require(np.isfinite(block_level + block_value).all(), "the blocks")
    sides, groups, degrees = [], [], []
    for k, name in enumerate(_SIDES[: 1 if layout.symmetric else 2]):
        group, kind = (arrays[f"{name}_{key}"].astype(np.intp, casting="safe") for key in ("group", "kind"))
        level, value = (arrays[f"{name}_{key}"].astype(float) for key in ("level", "value"))
        degree = arrays[f"{name}_degree"]
        _require(
            group.shape == degree.shape == (frame.shape[k],) and np.all(group < len(kind)),
            f"{name}s and groups",
        )
        count = np.bincount(group, minlength=len(kind))
        _require(count.all() and level.shape == value.shape == (statistics, *kind.shape), f"{name} groups")
        _require(np.all((kind >= 0) & (kind < block_value.shape[1 + k])), f"{name}s and blocks")
        _require(np.isfinite(level + value).all(), f"{name} multipliers")
        sides.append(Side(count, kind, level, value))
        groups.append(group)
        degrees.append(degree)
    _require(layout.bipartite or np.array_equal(groups[0], groups[-1]), "row and column groups")
    _require(not layout.symmetric or block_value.shape[1] == block_value.shape[2], "the blocks")
    parameters = Parameters(
        law_for(frame.domain, statistics), layout, sides[0], sides[-1], block_level, block_value
    )
    report = Report(**header["report"] | {"history": tuple(header["report"]["history"])})
    return Fitted(
        frame,
        (degrees[0], degrees[-1]),
        parameters,
        (groups[0], groups[-1]),
        report,
        Knowledge(**header["knowledge"]),
    )


def _read_labels(stored: Any) -> Labels:
    return Labels.checked(
        range(stored) if isinstance(stored, int) else [*map(decode, stored)], "saved labels"
    )


def _read_origin(stored: dict[str, Any], order: np.ndarray | None) -> Origin:
    container = None
    if stored["container"] is not None:
        module, name = stored["container"]
        _require(name in _CONTAINERS[module], "module and class")
        if module != "pandas" or importlib.util.find_spec(module):
            container = getattr(importlib.import_module(module), name)
    attributes = {decode(name): [*map(decode, values)] for name, values in stored["attributes"]}
    return Origin(
        **stored
        | {
            "container": container,
            "weight": decode(stored["weight"]),
            "attributes": attributes,
            "order": order,
        }
    )
