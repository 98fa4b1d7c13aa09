"""``netmaxent fit``."""

from __future__ import annotations

import argparse
from typing import Any

import netmaxent as nm
from netmaxent._util.display import printable
from netmaxent.cli import common, fitting, pictures, reading
from netmaxent.errors import warn
from netmaxent.io.base.cells import DELIMITERS
from netmaxent.io.base.names import endings
from netmaxent.io.formats.registry import BY_ENDING
from netmaxent.network.network import Network


def register(subparsers: Any) -> None:
    """Add the command."""
    summary = "fit the maximum-entropy model of a network's degrees"
    parser = subparsers.add_parser("fit", help=summary, description=summary)
    reading.add_input(parser)
    fitting.add_fit_options(parser)
    common.add_output(parser, "save the model, for netmaxent sample or netmaxent.load")
    pictures.add_plot(parser, "the degrees and the convergence")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    """Fit, save and report."""
    data = reading.read_input(args)
    model = fitting.fit_model(args, data)
    edges = len(data.source) if isinstance(data, Network) else sum(map(len, data.values()))
    result = common.describe(model) | {"edges": edges, "entropy": model.entropy()}
    if args.json:
        for name in ("groups", "iterations", "error", "binning_error"):
            result[name] = getattr(model.report, name)
        result |= {
            "log_likelihood": model.log_likelihood(data),
            "aic": model.aic(data),
            "bic": model.bic(data),
        }
    text = f"{model!r}\n{edges:,} edges; entropy {result['entropy']:,.3f} nats"
    if model.coefficients:
        for name in ("coefficients", "standard_errors", "robust_standard_errors"):
            result[name] = getattr(model, name)
    for covariate, value in model.coefficients.items():
        error = model.standard_errors[covariate]
        text += f"\n{printable(covariate)}: coefficient {value:.8g}, standard error {error:.3g}"
        text += f", robust standard error {model.robust_standard_errors[covariate]:.3g}"
    pictures.draw(
        args, lambda ax: nm.plot.degrees(model, ax=ax), lambda ax: nm.plot.convergence(model, ax=ax)
    )
    if args.output:
        if endings(args.output)[0] in {*BY_ENDING, *DELIMITERS, ".txt"} - {".npz"}:
            warn(f"{args.output} gets the model, and no network; netmaxent sample draws a network from it")
        model.save(args.output)
        result["output"] = args.output
        text += f"\nwrote {args.output}"
    common.emit(args, result, text)
