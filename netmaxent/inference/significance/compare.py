"""One statistic under both null models."""

from __future__ import annotations

import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

from netmaxent._util import seeds
from netmaxent._util.checks import whole_number
from netmaxent._util.display import Tabular, printable
from netmaxent.errors import public
from netmaxent.inference.null_choice import pick_model
from netmaxent.inference.nulls import null_for
from netmaxent.inference.significance.entries import by_surprise
from netmaxent.inference.significance.monte_carlo import MonteCarloOptions, monte_carlo
from netmaxent.inference.significance.result import Significance, add_to_note, keyed_by, note_of, shown_fields
from netmaxent.inference.significance.statistic import data_and_statistics
from netmaxent.io.gate import as_network
from netmaxent.messages import Text
from netmaxent.models.allowed import gaps_for, network_and_allowed
from netmaxent.models.null import NullModel, draw
from netmaxent.network.records import Options

_TIMING_SECONDS = 0.1
_STRENGTHS_ALONE = (
    "Neither null keeps the degrees or the list of weights, which alone can make a statistic significant. "
    "The default of nm.significance keeps both."
)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Tabular):
    """What `compare_nulls` returns.

    Attributes
    ----------
    maxent, swap : Significance
        The statistic against each null. Its distribution is in ``null_values``.
    seconds_per_sample : dict
        The time of one draw, without the statistic, under the keys "maxent" and "swap".
    setup_seconds : dict
        The time before the first draw: the fit, or the pilot run, and any compiling.
    """

    maxent: Significance
    swap: Significance
    seconds_per_sample: dict[str, float]
    setup_seconds: dict[str, float]

    @property
    def observed(self) -> Any:
        """The statistic of the data."""
        return self.maxent.observed

    def _title(self) -> Text:
        title = (
            f"{printable(self.maxent.statistic)} against {self.maxent.samples:,} samples of each null."
            f"\nswap: {self.swap.null}. This is the exact test."
            f"\nmaxent: {printable(self.maxent.null)}. Fitted to this data, its p-value is not calibrated."
        )
        return title + "\n" + note_of(self.swap) if self.swap.note else title

    def _columns(self) -> dict[str, Any]:
        parts = {"maxent": self.maxent._columns(), "swap": self.swap._columns()}
        columns: dict[str, Any] = {"null": [null for null, part in parts.items() for _ in part["mean"]]}
        for name in dict.fromkeys([*parts["maxent"], *parts["swap"]]):
            columns[name] = [x for part in parts.values() for x in part.get(name, [None] * len(part["mean"]))]
        columns["seconds_per_sample"] = [self.seconds_per_sample[null] for null in columns["null"]]
        return columns

    def _shown(self) -> dict[str, Any]:
        columns = self._columns()
        first = len(self.maxent._columns()["mean"])
        # The two nulls take turns, so that a table cut short shows both.
        rows = sorted(range(len(columns["null"])), key=lambda k: k if k < first else k - first)
        if keyed_by(self.swap) == "node" and len(rows) == 2 * first:
            rows = [row for k in by_surprise(self.swap._fields["z"]).tolist() for row in (k, first + k)]
        wanted = {*shown_fields(self.maxent), *shown_fields(self.swap)} - {"low", "high"}
        wanted |= {"null", "key", "index", "seconds_per_sample"}
        return {name: [values[k] for k in rows] for name, values in columns.items() if name in wanted}


def _time_of_a_draw(model: NullModel, root: int, samples: int) -> float:
    """The mean over as many draws, up to ``samples``, as fit in a moment."""
    began = time.perf_counter()
    count = 0
    while count == 0 or (count < samples and time.perf_counter() - began < _TIMING_SECONDS):
        draw(model, root, count)
        count += 1
    return (time.perf_counter() - began) / count


@public
def compare_nulls(
    data: Any,
    statistic: str | Callable[[Any], Any],
    *,
    attribute: Any = None,
    weight: Hashable | None = None,
    domain: str | None = None,
    directed: bool | None = None,
    bipartite: Any = None,
    self_loops: bool | None = None,
    forbidden: Any = None,
    baseline: Any = None,
    samples: int = 100,
    seed: Any = None,
) -> Comparison:
    """Does the choice of null change the answer? Tests a statistic with expected and with exact degrees.

    Where they differ, believe ``swap``. The MaxEnt model is fitted to the data under test, which shifts its
    samples: it both finds structure in noise and hides real effects. Where the statistic sees weights, both
    nulls keep the strengths and not the degrees, so test sparse weighted data with `significance`. For signed
    data, ``swap`` is the default null of `significance`, and ``maxent`` is the Gaussian model.

    Parameters
    ----------
    data : graph, matrix, Network or path
    statistic : str or callable
    attribute : str, mapping or sequence, optional
        Both as in `significance`.
    weight, domain, directed, bipartite, self_loops : optional
        As in `as_network`.
    forbidden, baseline : optional
        As in `fit`, for both nulls.
    samples : int
        How many to draw from each null.
    seed : int, Generator, SeedSequence, RandomState or random.Random, optional

    Returns
    -------
    Comparison
        ``maxent`` and ``swap``, each a `Significance`, and ``seconds_per_sample``.

    See Also
    --------
    significance : One test, with any null.
    plot.nulls : Both distributions in one picture.

    Notes
    -----
    A node with k edges is the middle of k (k - 1) / 2 paths of two edges. In the MaxEnt model its degree has
    the mean k and a variance v, which adds v / 2 such paths on average. So that model expects more paths,
    triangles and cycles than the networks with exactly these degrees have.

    References
    ----------
    T. De Bie (2010), Maximum entropy models and subjective interestingness: an application to tiles in binary
    databases.

    Examples
    --------
    >>> import netmaxent as nm, networkx as nx
    >>> both = nm.compare_nulls(nx.karate_club_graph(), "triangles", seed=1)
    >>> both.observed, both.maxent.calibrated, both.swap.calibrated
    (45.0, False, True)
    """
    samples = whole_number("samples", samples, 1)
    root = seeds.root(seed)
    options = Options(weight, domain, directed, bipartite, self_loops, gaps=gaps_for(forbidden, baseline))
    [(network, measure)] = data_and_statistics(data, [statistic], None, attribute, options)
    network, allowed = network_and_allowed(network, forbidden, baseline, Options())
    cells = {} if allowed is None else {"forbidden": allowed}
    if measure.weighted is False:
        network = as_network(network, domain="binary")
    results = {}
    seconds = {}
    setup = {}
    for stream, null in enumerate(["maxent", "swap"]):
        began = time.perf_counter()
        name = None if null == "swap" and network.domain == "signed" else null
        model = pick_model(
            network,
            name,
            cells,
            weighted=measure.weighted,
            self_loops=self_loops,
            signs_only=measure.signs_only,
        )
        draw(model, root, 0, measure.output)
        warm = time.perf_counter() - began
        seconds[null] = _time_of_a_draw(model, root, samples)
        setup[null] = max(warm - seconds[null], 0)
        results[null] = monte_carlo(
            network,
            measure,
            null_for(network, model, measure.weighted, self_loops),
            seeds.root([root, stream]),
            MonteCarloOptions(samples),
        )
    if network.weight is not None and network.domain != "signed":
        add_to_note(results["swap"], _STRENGTHS_ALONE)
    return Comparison(results["maxent"], results["swap"], seconds, setup)
