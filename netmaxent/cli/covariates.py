"""The covariates that ``--covariates`` names: columns of the edge table, matrix files, and distances."""

from __future__ import annotations

import argparse
import os
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from netmaxent.cli.common import given
from netmaxent.cli.priors import text_table
from netmaxent.cli.reading import request_of
from netmaxent.errors import InputError
from netmaxent.io.base.request import Request, listing
from netmaxent.io.base.source import STANDARD_INPUT, naming
from netmaxent.io.gate import listed_records
from netmaxent.io.pairs import by_number
from netmaxent.io.tables.text import TextTable
from netmaxent.messages import Hint, Option
from netmaxent.models.allowed import gaps_for
from netmaxent.models.covariates import Aligned, places_of, require_room_for_covariates
from netmaxent.network.frame import Frame, frame_of
from netmaxent.network.labels import Labels
from netmaxent.network.network import Network
from netmaxent.network.placing import placed
from netmaxent.network.records import Records

HELP = (
    "a value of each pair, which may be repeated: a column of the edge table, a matrix file, or "
    "distance:X,Y from node attributes (in km if they are latitude and longitude); log: before it takes "
    "the logarithm"
)
_EARTH_RADIUS = 6371.0
_DEGREES = ("lat", "latitude"), ("lon", "long", "lng", "longitude")


def covariates(args: argparse.Namespace, network: Network) -> dict[Hashable, np.ndarray]:
    """Each matrix under the name that the user gave."""
    require_room_for_covariates(frame_of(network), 2 * len(args.covariates))
    with np.errstate(divide="ignore", invalid="ignore"):
        return {name: _matrix(name, args, frame_of(network)).view(Aligned) for name in args.covariates}


def _matrix(name: str, args: argparse.Namespace, frame: Frame) -> np.ndarray:
    if name.startswith("log:"):
        return np.log(_matrix(name.removeprefix("log:"), args, frame))
    if name.startswith("distance:"):
        return _distances(name.removeprefix("distance:").split(","), frame)
    if os.path.isfile(name):
        with naming(name):
            return _from_file(text_table(name, Request(**given(args, ("encoding", "decimal")))), frame)
    if args.file == STANDARD_INPUT:
        raise InputError(
            Option(covariates=name) + " is no file, and standard input cannot be read again for a column"
        )
    request = request_of(args)
    gaps = gaps_for(args.forbidden, args.baseline)  # so that the file is read as it was the first time
    records = listed_records(args.file, replace(request, options=replace(request.options, gaps=gaps)))
    if name not in records.values:
        have = listing(list(records.values)) or "none"
        raise InputError(
            Option(covariates=name)
            + f" is neither a file nor a column; besides their ends, the edges have {have}"
        )
    return _from_column(records, name, frame)


def _number(value: object) -> float:
    try:
        return float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return np.nan


def _numbers(values: Sequence[object] | np.ndarray) -> np.ndarray:
    """NaN stands for whatever is no number."""
    return np.fromiter(map(_number, values), float, len(values))


def _from_column(records: Records, name: str, frame: Frame) -> np.ndarray:
    """A pair that has no row is missing."""
    values = _numbers(records.values[name])
    i, j, _, _ = placed(records, None, frame)
    matrix = np.full(frame.shape, np.nan)
    matrix[i, j] = values
    if (differ := np.flatnonzero((matrix[i, j] != values) & ~np.isnan(values))).size:
        raise InputError(
            f"{records.describe(int(differ[0]))} is listed again with another {name!r}; keep one row a pair"
        )
    return np.where(np.isnan(matrix), matrix.T, matrix) if frame.layout.symmetric else matrix


def _from_file(table: TextTable, frame: Frame) -> np.ndarray:
    """A table with the labels in its first row and column, or a bare one if the nodes are numbered."""
    sides = frame.rows, frame.columns
    if table.widths.tolist() == [frame.shape[1]] * frame.shape[0]:
        rows, columns = (by_number(side).positions(side.values) for side in sides)
    else:
        header = table[:1]
        table = table[1:]
        widths = np.unique(table.widths)
        if len(widths) != 1 or widths[0] - header.widths[0] not in (0, 1):
            raise InputError(
                "expected a matrix whose rows are equally long, with labels in its first row and column"
            )
        labels = table.texts(table.column(0)), header.rows()[0][1 - widths[0] :]
        rows, columns = (
            np.array(places_of(Labels([*map(str, side.values)]), own, f"its {what}"))
            for side, own, what in zip(sides, labels, ("rows", "columns"), strict=True)
        )
        columns += 1
    return _numbers(table[rows].values(columns.tolist())).reshape(frame.shape)


def _distances(names: list[str], frame: Frame) -> np.ndarray:
    attributes = frame.origin.attributes
    for name in names:
        if name not in attributes:
            have = listing(list(attributes)) or "none; give a table of nodes with " + Hint(nodes=...)
            raise InputError(
                Option(covariates="distance:")
                + f" needs the node attribute {name!r}, and the nodes have "
                + have
            )
    points = np.array([_numbers(attributes[name]) for name in names])
    if (lost := np.argwhere(~np.isfinite(points))).size:
        raise InputError(
            f"node {frame.nodes[lost[0, 1]]!r} has no {names[lost[0, 0]]!r}; give it one, or leave it out"
        )
    angles = [points[k] for known in _DEGREES for k, name in enumerate(names) if name.lower() in known]
    if on_earth := len(angles) == len(names) == 2:
        if (most := np.abs(angles[0]).max()) > 90:
            raise InputError(f"a latitude of {most:g} is beyond the poles; check which column is which")
        north, east = np.radians(angles)
        points = np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    m, n = frame.shape
    straight = np.sqrt(sum((axis[:m, None] - axis[len(axis) - n :]) ** 2 for axis in points))
    return 2 * _EARTH_RADIUS * np.arcsin(np.minimum(straight / 2, 1)) if on_earth else straight
