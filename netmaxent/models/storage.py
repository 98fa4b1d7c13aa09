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
from netmaxent.ensemble.ensemble import Ensemble
from netmaxent.ensemble.saved import Arrays, Saved, allowed_from_arrays, allowed_to_arrays, prefixes, require
from netmaxent.errors import InputError
from netmaxent.families.base import Law, OutsideError
from netmaxent.families.gaussian import Gaussian
from netmaxent.io.base.atomic import atomic_write
from netmaxent.io.formats.npy import header_of
from netmaxent.models.encoding import decode, encode
from netmaxent.models.specification import ModelSpecification
from netmaxent.network import export
from netmaxent.network.frame import DOMAINS, Frame
from netmaxent.network.labels import Labels
from netmaxent.network.layout import Layout
from netmaxent.network.origin import Origin
from netmaxent.solve.report import Report

#: The newest version. A model is written in the oldest that can hold it.
VERSION = 4
_HEADER = "netmaxent-model.json"
#: Earlier releases refuse a report with any other.
_REPORT_FIELDS = ("iterations", "error", "groups", "history", "binning_error", "seconds")
#: The format has no field for ``constraints``. These values of ``knowledge.words`` stand for one side alone.
_ONE_SIDE = {
    "out-degrees alone": "out-degree",
    "out-strengths alone": "out-degree",
    "degrees of the rows alone": "out-degree",
    "strengths of the rows alone": "out-degree",
    "in-degrees alone": "in-degree",
    "in-strengths alone": "in-degree",
    "degrees of the columns alone": "in-degree",
    "strengths of the columns alone": "in-degree",
}
#: And these for no communities or known patterns, in a model of nothing else.
_WITHOUT_BLOCKS = ("", "degree and strength")


@dataclass(frozen=True)
class ModelRecord:
    """All that a `Model` holds, and so all that its file does."""

    frame: Frame
    degrees: tuple[np.ndarray, np.ndarray]  #: of the rows and of the columns
    ensemble: Ensemble
    report: Report
    specification: ModelSpecification


def starts_a_model(file: io.BufferedReader) -> bool:
    """Whether a stream begins as a saved model does, whole or not. Nothing is taken from it."""
    start = file.peek(100)[: 30 + len(_HEADER)]
    return start.startswith(b"PK") and start.endswith(_HEADER.encode())


def write_model(record: ModelRecord, path: str | os.PathLike[str]) -> None:
    """Write the file, whole or not at all."""
    frame = record.frame
    header = _header(record)
    arrays = record.ensemble.to_arrays()
    if record.ensemble.allowed is not None:
        arrays |= allowed_to_arrays(record.ensemble.allowed)
    for side, prefix in enumerate(prefixes(frame.layout)):
        arrays[f"{prefix}_degree"] = record.degrees[side]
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


def _header(record: ModelRecord) -> dict[str, Any]:
    frame = record.frame
    specification = record.specification
    version = max(record.ensemble.file_version, 1 if specification.law is None else 2)
    header: dict[str, Any] = {"version": version}
    if version > 1:
        header["law"] = specification.law
    header |= {
        "layout": asdict(frame.layout),
        "domain": frame.domain,
        "categorical": frame.categorical,
        "rows": _labels(frame.rows),
        "columns": _labels(frame.columns) if frame.layout.bipartite else None,
        "knowledge": {"words": specification.words, "constraints": specification.beyond_degrees(frame.shape)},
        "report": {name: getattr(record.report, name) for name in _REPORT_FIELDS},
        "origin": frame.origin.to_plain(encode),
    }
    if specification.covariates:
        header["covariates"] = _labels(Labels(specification.covariates))
    return header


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
        return _assembled(*_contents(path))
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"the model in {path} is truncated or damaged ({error}); save it again") from error


_DAMAGE = (
    # Of the archive:
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    MemoryError,
    RuntimeError,
    # Of its contents:
    ValueError,
    TypeError,
    LookupError,
    ArithmeticError,
    AttributeError,
)


def _contents(path: str | os.PathLike[str]) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """The header and the arrays."""
    with open(os.path.expanduser(path), "rb") as file:
        if not starts_a_model(file):
            raise InputError(f"{path} is not a saved model, or is cut short; for a network file, use fit")
    with zipfile.ZipFile(os.path.expanduser(path)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        size += 20 * archive.getinfo(_HEADER).file_size
        require_memory(size, f"the model in {path}", "load it on a larger machine")
        header = json.loads(archive.read(_HEADER))
        if header["version"] > VERSION:
            raise InputError(
                f"{path} has format version {header['version']}, and this release reads up to {VERSION}; "
                "upgrade to a newer netmaxent"
            )
        names = archive.namelist()[1:]
        return header, {name.removesuffix(".npy"): _array(archive, name) for name in names}


def _array(archive: zipfile.ZipFile, name: str) -> np.ndarray:
    with archive.open(name) as member:
        try:
            dtype = header_of(member, archive.getinfo(name).file_size).dtype
        except InputError as error:
            raise ValueError(f"{name}: {error}") from error
        require(dtype.kind in "biuf", f"{name} and its type")
        member.seek(0)
        return np.lib.format.read_array(member, allow_pickle=False)


def _assembled(header: dict[str, Any], arrays: Arrays) -> ModelRecord:
    frame = _read_frame(header, arrays.get("order"))
    allowed = allowed_from_arrays(arrays, frame)
    specification = _read_specification(header, arrays, masked=allowed is not None)
    sides = [arrays[f"{prefix}_degree"] for prefix in prefixes(frame.layout)]
    degrees = sides[0], sides[-1]
    require([side.shape for side in degrees] == [(size,) for size in frame.shape], "nodes and degrees")
    require(all(np.isfinite(side).all() for side in degrees), "the degrees")
    plain_groups = specification.constraints is None and not specification.has_blocks
    family = specification.family(frame.domain)
    saved = Saved(arrays, frame, family, specification.covariates, plain_groups, allowed)
    ensemble = specification.ensemble_type.from_saved(saved)
    require(_is_a_law(ensemble, degrees[0]), "the multipliers and the law")
    return ModelRecord(frame, degrees, ensemble, _read_report(header["report"]), specification)


def _is_a_law(ensemble: Ensemble, degrees: np.ndarray) -> bool:
    """Whether the multipliers give every cell a law, and counts that were fitted in 53 bits stay in 63."""

    def mean(law: Law) -> np.ndarray:
        if not law.admits(law.theta):
            raise OutsideError
        return law.mean

    # Signed weights may cancel, so their sum bounds nothing.
    most = np.inf if ensemble.family.signed else 2**10 * max(degrees.sum(dtype=float), 2.0**53)
    try:
        with np.errstate(all="ignore"):
            return bool(abs(ensemble.total(mean)) < most)
    except OutsideError:
        return False


def _read_specification(header: dict[str, Any], arrays: Arrays, masked: bool) -> ModelSpecification:
    """The kind of a saved model, by the rules of docs/model-format.md. Nothing else reads it off a file."""
    words = header["knowledge"]["words"]
    count = header["knowledge"]["constraints"]
    require(isinstance(words, str) and isinstance(count, int), "the priors")
    law = header["law"] if header["version"] > 1 else None
    if header["categorical"]:
        return ModelSpecification(categorical=True, words=words)
    if "tie_states" in arrays:
        return ModelSpecification(constraints="reciprocity", words=words)
    covariates = tuple(map(decode, header.get("covariates") or ()))
    if covariates or masked or law == Gaussian.name:
        return ModelSpecification(law, covariates=covariates, masked=masked, words=words)
    if words in _ONE_SIDE:
        return ModelSpecification(law, constraints=_ONE_SIDE[words], words=words)
    statistics = len(arrays["block_value"])
    return ModelSpecification(
        law,
        constraints="degree+strength" if statistics == 2 else None,
        has_blocks=words not in _WITHOUT_BLOCKS,
        block_constraints=count,
        words=words,
    )


def _read_report(saved: dict[str, Any]) -> Report:
    report = Report(**saved | {"history": tuple(saved["history"])}, strategy=None)
    figures = report.iterations, report.error, report.groups, report.binning_error, report.seconds
    require(all(isinstance(x, int | float) for x in (*figures, *report.history)), "the report's figures")
    return report


def _read_frame(header: dict[str, Any], order: np.ndarray | None) -> Frame:
    layout = Layout(**{name: bool(value) for name, value in header["layout"].items()})
    rows = _read_labels(header["rows"])
    columns = _read_labels(header["columns"]) if layout.bipartite else rows
    origin = Origin.from_plain(header["origin"], decode, order)
    require(header["domain"] in DOMAINS, "the domain and the format")
    require(isinstance(header["categorical"], bool), "the mark of categories and the format")
    frame = Frame(rows, columns, layout, header["domain"], origin, header["categorical"])
    require(origin.output in export.OUTPUTS, "the output and the format")
    require(all(len(values) == frame.size for values in origin.attributes.values()), "nodes and attributes")
    require(order is None or np.array_equal(np.sort(order), np.arange(frame.size)), "nodes and their order")
    export.resolve(frame, origin.output)
    return frame


def _read_labels(stored: Any) -> Labels:
    return Labels.checked(
        range(stored) if isinstance(stored, int) else [*map(decode, stored)], "saved labels"
    )
