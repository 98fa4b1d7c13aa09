"""The model file: a zip archive of one JSON header and NumPy arrays. docs/model-format.md describes it."""

from __future__ import annotations

import io
import json
import os
import zipfile
import zlib
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from netmaxent._util.checks import require_memory
from netmaxent.ensemble.block_pairs import BlockPairs
from netmaxent.ensemble.categorical import CategoricalEnsemble
from netmaxent.ensemble.ensemble import Ensemble
from netmaxent.ensemble.parameters import Parameters, Side
from netmaxent.errors import InputError
from netmaxent.families import LAWS, family_for, with_hurdle
from netmaxent.io.atomic import atomic_write
from netmaxent.models.encoding import decode, encode
from netmaxent.models.priors import Knowledge
from netmaxent.network import export
from netmaxent.network.frame import DOMAINS, Frame
from netmaxent.network.labels import Labels
from netmaxent.network.layout import Layout
from netmaxent.network.origin import Origin
from netmaxent.solve.report import Report

#: The newest version. A model is written in the oldest that can hold it.
VERSION = 3
_HEADER = "netmaxent-model.json"
_SIDES = ("row", "column")


@dataclass(frozen=True)
class ModelRecord:
    """All that a `Model` holds, and so all that its file does."""

    frame: Frame
    degrees: tuple[np.ndarray, np.ndarray]  #: of the rows and of the columns
    ensemble: Ensemble
    report: Report
    knowledge: Knowledge


def starts_a_model(file: io.BufferedReader) -> bool:
    """Whether a stream begins as a saved model does, whole or not. Nothing is taken from it."""
    start = file.peek(100)[: 30 + len(_HEADER)]
    return start.startswith(b"PK") and start.endswith(_HEADER.encode())


def write_model(record: ModelRecord, path: str | os.PathLike[str]) -> None:
    """Write the file, whole or not at all."""
    frame, parameters = record.frame, record.ensemble.parameters
    pairs = parameters.predictor.block_term.pairs
    law = parameters.family.name if parameters.family.name in LAWS else None
    version = 3 if not pairs.complete else 2 if law else 1
    header = {
        "version": version,
        **({"law": law} if version > 1 else {}),
        "layout": asdict(frame.layout),
        "domain": frame.domain,
        "categorical": frame.categorical,
        "rows": _labels(frame.rows),
        "columns": _labels(frame.columns) if frame.layout.bipartite else None,
        "knowledge": asdict(record.knowledge),
        "report": asdict(record.report),
        "origin": frame.origin.to_plain(encode),
    }
    tables = {"block_level": parameters.block_recession, "block_value": parameters.block_multipliers}
    shape = pairs.shape if pairs.complete else (len(pairs),)
    arrays = {name: table[:, :-1].reshape(-1, *shape) for name, table in tables.items()}
    if not pairs.complete:
        arrays |= {"block_count": np.array(pairs.shape), "block_pair": np.array(pairs.ends)}
    for k, name in enumerate(_SIDES[: 1 if frame.layout.symmetric else 2]):
        side = parameters.sides[k]
        own = {
            "degree": record.degrees[k],
            "group": record.ensemble.groups[k],
            "kind": side.block,
            "level": side.recession,
            "value": side.multipliers,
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


def read_model(path: str | os.PathLike[str]) -> ModelRecord:
    """Read a file and check it through: the compiled samplers trust what they are given."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a saved model, not {path!r}")
    try:
        with open(os.path.expanduser(path), "rb") as file:
            if not starts_a_model(file):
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


def _assembled(header: dict[str, Any], arrays: dict[str, np.ndarray]) -> ModelRecord:
    frame, knowledge = _read_frame(header, arrays.get("order")), Knowledge(**header["knowledge"])
    names = _SIDES[0], _SIDES[not frame.layout.symmetric]
    degrees = arrays[f"{names[0]}_degree"], arrays[f"{names[1]}_degree"]
    _require([side.shape for side in degrees] == [(size,) for size in frame.shape], "nodes and degrees")
    if frame.categorical:
        starts = frame.attribute_starts()
        _require(np.all(np.add.reduceat(degrees[1], starts[:-1]) == frame.shape[0]), "rows and values")
        ensemble: Ensemble = CategoricalEnsemble(frame.shape[0], degrees[1], starts)
    else:
        ensemble = _read_ensemble(
            frame, header["law"] if header["version"] > 1 else None, arrays, has_priors=bool(knowledge.words)
        )
    report = Report(**header["report"] | {"history": tuple(header["report"]["history"])})
    return ModelRecord(frame, degrees, ensemble, report, knowledge)


def _read_frame(header: dict[str, Any], order: np.ndarray | None) -> Frame:
    layout = Layout(**{name: bool(value) for name, value in header["layout"].items()})
    rows = _read_labels(header["rows"])
    columns = _read_labels(header["columns"]) if layout.bipartite else rows
    origin = Origin.from_plain(header["origin"], decode, order)
    _require(header["domain"] in DOMAINS, "the domain and the format")
    frame = Frame(rows, columns, layout, header["domain"], origin, header["categorical"])
    _require(all(len(values) == frame.size for values in origin.attributes.values()), "nodes and attributes")
    _require(order is None or np.array_equal(np.sort(order), np.arange(frame.size)), "nodes and their order")
    export.resolve(frame, origin.output)
    return frame


def _read_ensemble(
    frame: Frame, law: str | None, arrays: dict[str, np.ndarray], has_priors: bool
) -> Ensemble:
    layout = frame.layout
    recession, multipliers = arrays["block_level"].astype(float), arrays["block_value"].astype(float)
    pairs = _read_pairs(frame, arrays)
    statistics, blocks = len(multipliers), pairs.shape
    _require(recession.shape == multipliers.shape and statistics in (1, 2), "the blocks")
    recession, multipliers = (table.reshape(statistics, len(pairs)) for table in (recession, multipliers))
    _require(np.isfinite(recession + multipliers).all(), "the blocks")
    _require(not layout.symmetric or blocks[0] == blocks[1], "the blocks")
    sides = [
        _read_side(name, arrays, frame.shape[k], statistics, blocks[k])
        for k, name in enumerate(_SIDES[: 1 if layout.symmetric else 2])
    ]
    (rows, row_groups), (columns, column_groups) = sides[0], sides[-1]
    _require(layout.bipartite or np.array_equal(row_groups, column_groups), "row and column groups")
    simple = family_for(frame.domain, law)
    family = simple if statistics == 1 else with_hurdle(simple)
    about_hub = blocks != (1, 1) and not has_priors  # the format has no other mark of this form
    parameters = Parameters.from_tables(
        family, layout, (rows, columns), pairs, multipliers, recession, about_hub
    )
    return Ensemble(parameters, (row_groups, column_groups))


def _read_pairs(frame: Frame, arrays: dict[str, np.ndarray]) -> BlockPairs:
    if "block_pair" not in arrays:
        return BlockPairs.all(*arrays["block_value"].shape[1:])
    count, ends = (arrays[name].astype(np.int64, casting="safe") for name in ("block_count", "block_pair"))
    (m, n), (rows, columns) = count.tolist(), ends
    _require(np.all(count <= frame.shape) and np.all((ends.T >= 0) & (count > ends.T)), "blocks and pairs")
    keys = rows * n + columns
    _require(len(keys) and np.all(np.diff(keys) > 0), "the pairs of blocks")
    _require(not frame.layout.symmetric or np.array_equal(keys, np.sort(columns * n + rows)), "the pairs")
    return BlockPairs((m, n), keys)


def _read_side(
    name: str, arrays: dict[str, np.ndarray], nodes: int, statistics: int, blocks: int
) -> tuple[Side, np.ndarray]:
    """The groups of a side, and the group of each of its nodes."""
    group, block = (arrays[f"{name}_{key}"].astype(np.intp, casting="safe") for key in ("group", "kind"))
    recession, multipliers = (arrays[f"{name}_{key}"].astype(float) for key in ("level", "value"))
    _require(group.shape == (nodes,) and np.all(group < len(block)), f"{name}s and groups")
    count = np.bincount(group, minlength=len(block))
    _require(
        count.all() and recession.shape == multipliers.shape == (statistics, *block.shape), f"{name} groups"
    )
    _require(np.all((block >= 0) & (block < blocks)), f"{name}s and blocks")
    _require(np.isfinite(recession + multipliers).all(), f"{name} multipliers")
    return Side(count, block, recession, multipliers), group


def _read_labels(stored: Any) -> Labels:
    return Labels.checked(
        range(stored) if isinstance(stored, int) else [*map(decode, stored)], "saved labels"
    )
