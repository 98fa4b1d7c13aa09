"""Scores and rankings of tiles: sets of rows by sets of columns."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from netmaxent._util import seeds
from netmaxent._util.checks import check_share, one_of, real_number, whole_number
from netmaxent._util.progress import progress_bar
from netmaxent.errors import InputError, public, warn
from netmaxent.inference.backbones.loops import warn_if_loops_spread
from netmaxent.inference.inputs import data_and_model
from netmaxent.io.gate import as_network, network_of
from netmaxent.messages import Hint, Without
from netmaxent.models.model import Model, specification_of
from netmaxent.models.patterns import sides_of_pattern
from netmaxent.network.labels import Labels
from netmaxent.network.network import Network
from netmaxent.network.records import Options
from netmaxent.patterns.scoring.cover import cover_by_submatrices
from netmaxent.patterns.scoring.evidence import Code, Evidence, Submatrix
from netmaxent.patterns.scoring.results import Ranking, Tile
from netmaxent.patterns.scoring.search_test import SearchTest, has_search_test
from netmaxent.patterns.tiles.cover import cover_by_itemsets
from netmaxent.patterns.tiles.itemsets import MAX_ITEMSETS, mine, warn_if_baskets_became_edges
from netmaxent.patterns.tiles.support import Supports

MEASURES = ("compression", "area")


@public
def score_tile(
    data: Any,
    rows: Any,
    columns: Any,
    *,
    weight: Hashable | None = None,
    domain: str | None = None,
    directed: bool | None = None,
    bipartite: Any = None,
    self_loops: bool | None = None,
    model: Model | None = None,
    p: float | None = None,
) -> Tile:
    """Score one tile by self-information, compression ratio, p-value and likelihood ratio.

    The tile may hold zeros; in weighted data it is judged by its total weight. In a graph both ``rows`` and
    ``columns`` are nodes, and an undirected edge counts once.

    Parameters
    ----------
    data : baskets, matrix, graph, Network or path
    rows, columns : collections of labels
    weight : str or True, optional
        The edge attribute or column with the weights.
    domain, directed, bipartite, self_loops : optional
        As in `as_network`.
    model : Model, optional
        The prior knowledge. By default ``fit(data)``.
    p : float, optional
        The chance that a row or column is in a tile, for the description length. By default the density.

    Returns
    -------
    Tile
        In binary bipartite data it also says whether the columns go together: see ``support_pvalue``.

    See Also
    --------
    rank_tiles : Search for the best tiles.
    project : Test every pair of columns.

    Notes
    -----
    The self-information is -log2 P(the cells hold at least their total) under the model. To name k of N rows
    and columns takes k log2((1 - p) / p) + N log2(1 / (1 - p)) bits, and the ratio is the first over the
    second.

    The support is the number of all rows that hold every one of the columns. Its null keeps the sums of the
    rows and of the columns. For two columns it is that of `project`. For more, the tail comes from
    Skovgaard's double saddle point, or from independent rows if that is smaller.

    References
    ----------
    T. De Bie (2010), Maximum entropy models and subjective interestingness: an application to tiles in binary
    databases.

    I. M. Skovgaard (1987), Saddlepoint expansions for conditional distributions, Journal of Applied
    Probability 24, 875-887.

    Examples
    --------
    >>> import netmaxent as nm, networkx as nx
    >>> G = nx.davis_southern_women_graph()
    >>> tile = nm.score_tile(G, ["Nora Fayette", "Sylvia Avondale"], ["E12", "E13", "E14"])
    >>> tile.edges, tile.ratio < 1
    (6, True)
    >>> tile.support, round(tile.expected_support, 1)
    (3, 0.2)
    """
    options = Options(weight, domain, directed, bipartite, self_loops)
    network, model = _data_and_model(data, model, options, mined=False)
    evidence = Evidence(network, model)
    submatrix = _submatrix(evidence, rows, columns)
    tile = _tile(evidence, submatrix, [], _code(evidence, p))
    return replace(tile, **Supports(network, specification_of(model).masked).of(submatrix.columns)._asdict())


@public
def rank_tiles(
    data: Any,
    *,
    weight: Hashable | None = None,
    domain: str | None = None,
    directed: bool | None = None,
    bipartite: Any = None,
    self_loops: bool | None = None,
    model: Model | None = None,
    min_support: float | None = None,
    min_items: int = 1,
    max_frequency: float | None = None,
    top: int | None = 10,
    budget: float | None = None,
    p: float | None = None,
    measure: str = "compression",
    candidates: Iterable[Any] | None = None,
    null_samples: int | None = None,
    seed: Any = None,
    max_itemsets: int = MAX_ITEMSETS,
    progress: bool | None = None,
) -> Ranking[Tile]:
    """Find the few tiles that say most beyond the model, for the least description.

    Next in the ranking comes the candidate with the most information not yet covered, per bit of its
    description. The ranking ends at ``top``, at ``budget``, or when no candidate adds anything.

    Parameters
    ----------
    data : baskets, matrix, graph, Network or path
    weight : str or True, optional
        The edge attribute or column with the weights, by which ``candidates`` are judged. Tiles are mined on
        the non-zero cells, with a warning.
    domain, directed, bipartite, self_loops : optional
        As in `as_network`.
    model : Model, optional
        The prior knowledge. By default ``fit(data)``.
    min_support : int or float, optional
        The fewest rows of a candidate, as in `closed_itemsets`. By default it is chosen to keep the work
        bounded, and the result's ``min_support`` says which.
    min_items : int, default 1
        The fewest columns of a candidate.
    max_frequency : float, optional
        Columns that a larger share of the rows hold, such as stop words, are left out of the search.
    top : int or None, default 10
        The most tiles to return. Pass ``None`` to go by ``budget`` alone.
    budget : float, optional
        Stop before the description lengths add up to more than this many bits.
    p : float, optional
        The chance that a row or column is in a tile, for the description length. By default the density.
        A smaller p favours smaller tiles.
    measure : {"compression", "area"}
        ``"area"`` is the baseline that takes the tile with the most uncovered ones, whatever the model.
    candidates : iterable of Tile, Subgraph, set of nodes or (rows, columns), optional
        Rank these, which may hold zeros, in place of the closed itemsets.
    null_samples : int, optional
        Run the same search on so many samples with exactly the data's degrees, and give each tile its
        ``search_pvalue``. With 19, the least is 0.05.
    seed : int, Generator, SeedSequence, RandomState or random.Random, optional
        For those samples.
    max_itemsets, progress
        As in `closed_itemsets`.

    Returns
    -------
    Ranking
        A sequence of `Tile`.

    See Also
    --------
    score_tile : The scores of one tile, with their formulas.
    closed_itemsets : The candidates.
    dense_subgraphs : The same for sets of nodes in a graph.

    Notes
    -----
    A block of ones has the information -Σ log2 P(i, j) over its cells. That is large if many rows hold the
    columns, but also if those rows are short, so a high rank or a small ``search_pvalue`` does not show that
    the columns go together. For that, compare ``support`` with ``expected_support``, and read
    ``support_pvalue``.

    References
    ----------
    T. De Bie (2010), Maximum entropy models and subjective interestingness: an application to tiles in binary
    databases.

    Examples
    --------
    >>> import netmaxent as nm, networkx as nx
    >>> best = nm.rank_tiles(nx.davis_southern_women_graph())[0]
    >>> best.columns, round(best.ratio, 3)
    (['E9', 'E10', 'E12', 'E13', 'E14'], 0.698)
    """
    one_of("measure", measure, MEASURES)
    top = None if top is None else min(whole_number("top", top), sys.maxsize)
    left = np.inf if budget is None else real_number("budget", budget, above=0)
    min_items = whole_number("min_items", min_items, 1)
    root = seeds.root(seed)
    check_share("max_frequency", max_frequency, "rows")
    mining = {
        "min_support": min_support,
        "min_items": None if min_items == 1 else min_items,
        "max_frequency": max_frequency,
    }
    for name, value in mining.items():
        if candidates is not None and value is not None:
            raise InputError(
                Without(**{name: value})
                + " is for mining candidates; give it or "
                + Without(candidates=...)
                + ", not both"
            )
    options = Options(weight, domain, directed, bipartite, self_loops)
    network, model = _data_and_model(data, model, options, mined=candidates is None)
    warn_if_baskets_became_edges(network)
    if seed is not None and null_samples is None:
        _warn_of_idle_seed(model)
    evidence = Evidence(network, model)
    code = _code(evidence, p)
    given = None if candidates is None else _submatrices(evidence, candidates)
    if given is None and evidence.ensemble.family.weighted:
        raise InputError(
            "mined tiles need a binary model, as the default is; leave out "
            + Without(model=...)
            + ", or pass "
            + Hint(candidates=...)
        )
    test = None if null_samples is None else SearchTest(evidence, model, null_samples)

    def search(
        table: Evidence, support: float | None, area: bool, bars: bool | None
    ) -> tuple[Iterator[Submatrix], int | None]:
        """The tiles in order, and the support at which they were mined."""
        if given is not None:
            lengths = [code.length(len(each.rows) + len(each.columns)) for each in given]
            return cover_by_submatrices(table, given, lengths, area), None
        mined = mine(table.network, support, max_itemsets, bars, max_frequency or 1).with_at_least(min_items)
        return cover_by_itemsets(table, mined, code, area), mined.min_support

    def best_ratio(noise: Evidence) -> float:
        first = next(search(noise, support, False, False)[0], None)
        return 0.0 if first is None else _tile(noise, first, [], code).ratio

    order, support = search(evidence, min_support, measure == "area", progress)
    chosen: list[Submatrix] = []
    supports = Supports(network, specification_of(model).masked)
    tiles = []
    with progress_bar(top, "tiles", progress) as bar:
        for submatrix in islice(order, top):
            tile = _tile(evidence, submatrix, chosen, code)
            left -= tile.description_length
            if left < -1e-9:
                break
            chosen.append(submatrix)
            tiles.append(replace(tile, **supports.of(submatrix.columns)._asdict()))
            bar.update()
    if test is not None:
        tiles = test.applied(tiles, best_ratio, root, progress)
    how = "area" if measure == "area" else "compression ratio"
    return Ranking(Tile, tiles, how, code.p, support, testable=has_search_test(model))


def _warn_of_idle_seed(model: Model) -> None:
    way_out = "leave out " + Without(seed=...)
    if has_search_test(model):
        way_out += ", or pass " + Hint(null_samples=19)
    warn("the seed has no effect, since nothing is sampled; " + way_out)


def _data_and_model(data: Any, model: Model | None, options: Options, mined: bool) -> tuple[Network, Model]:
    """`data_and_model`. The default model of tiles that are to be mined is binary."""
    if mined and model is None:
        network, fitted = data_and_model(by_presence(network_of(data, options)), None, Options())
    else:
        network, fitted = data_and_model(data, model, options)
    if model is None and options.self_loops is None:
        warn_if_loops_spread(network, fitted)
    return network, fitted


def by_presence(network: Network) -> Network:
    """A network without its weights, and a warning if it had any."""
    if network.weight is None:
        return network
    warn(
        "tiles are mined on the non-zero cells, so the weights are ignored; read with "
        + Hint(domain="binary")
    )
    return as_network(network, domain="binary")


def _code(evidence: Evidence, p: float | None) -> Code:
    if p is None:
        p = evidence.density
        if p >= 0.5:
            warn(
                f"the density is {p:.3g}, and with that as p a tile's description does not grow with its "
                "size; pass a p below 0.5, such as " + Hint(p=0.25)
            )
        if p in (0, 1):
            p = 0.5
    return Code(p, sum(evidence.frame.shape))


def _tile(evidence: Evidence, submatrix: Submatrix, earlier: list[Submatrix], code: Code) -> Tile:
    return Tile(
        rows=evidence.frame.rows.take(submatrix.rows),
        columns=evidence.frame.columns.take(submatrix.columns),
        description_length=code.length(len(submatrix.rows) + len(submatrix.columns)),
        **evidence.report(submatrix, earlier),
    )


def _submatrix(evidence: Evidence, rows: Any, columns: Any) -> Submatrix:
    frame = evidence.frame
    return Submatrix(
        _positions(frame.rows, rows, "rows", frame.side_names[0]),
        _positions(frame.columns, columns, "columns", frame.side_names[1]),
    )


def _positions(labels: Labels, given: Any, side: str, what: str) -> np.ndarray:
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise InputError(f"a tile's {side} must be a collection of labels, such as [{given!r}]")
    positions = np.sort(labels.positions(Labels.checked(given, f"tile's {side}").values, what))
    if not len(positions):
        raise InputError(f"a tile's {side} cannot be empty")
    return positions


def _submatrices(evidence: Evidence, candidates: Any) -> list[Submatrix]:
    if not isinstance(candidates, Iterable):
        raise InputError(f"candidates must be a list of tiles, not a {type(candidates).__name__}")
    submatrices = []
    for each in candidates:
        sides = sides_of_pattern(each, evidence.frame.layout)
        if sides is None:
            raise InputError(
                "a candidate must be a Tile, a Subgraph or (rows, columns), each a collection of labels; "
                f"not {each!r:.80}"
            )
        submatrices.append(_submatrix(evidence, *sides))
    return submatrices
