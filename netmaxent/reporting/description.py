"""The data in words: how it was read, and its degrees."""

from __future__ import annotations

import numbers
from typing import Any

import numpy as np

from netmaxent.messages import Hint, Worded
from netmaxent.network.frame import frame_of
from netmaxent.network.labels import Labels
from netmaxent.network.loops import count_loops
from netmaxent.network.network import Network, margins_of, weights_of
from netmaxent.reporting import phrases
from netmaxent.reporting.phrases import counted
from netmaxent.reporting.source import Source


def what_it_is(network: Network, source: Source, loops_are_meant: bool) -> str:
    """The size, the kind of links, their weights and the loops."""
    sentences = [_size(network), _weights(network, source)]
    if loops := count_loops(network):
        fate = "are shuffled like any other" if loops_are_meant else "stay in place in the copies"
        sentences.append(f"Links from a node to itself, of which there are {loops:,}, {fate}.")
    return " ".join(filter(None, sentences))


def _size(network: Network) -> str:
    frame = frame_of(network)
    links = counted(len(network.source), "link")
    if network.bipartite:
        row, column = phrases.sides_of(network)
        sides = f"{_side(frame.rows, row)} and {_side(frame.columns, column)}"
        return f"The data has two kinds of node: {sides}. It has {links}, each of one {row} to one {column}."
    direction = "Each link points from one node to another" if network.directed else "Links have no direction"
    return f"The network has {counted(frame.size, 'node')} and {links}. {direction}."


def _side(labels: Labels, noun: str) -> str:
    """With examples, unless they are bare numbers."""
    examples = [each for each in labels.values[:2] if not isinstance(each, numbers.Real)]
    if not examples:
        return counted(len(labels), noun)
    return f"{counted(len(labels), noun)} (such as {phrases.named(examples, 2)})"


def _signs(network: Network) -> str:
    negative = int(np.count_nonzero(weights_of(network) < 0))
    positive = len(network.source) - negative
    return (
        f"Each link has a sign: there are {counted(positive, 'positive link')} and "
        f"{counted(negative, 'negative one')}. Except in the tests of signs, both count alike."
    )


def _weights(network: Network, source: Source) -> str:
    if network.domain == "signed":
        return _signs(network)
    if network.weight is not None and len(network.weight):
        least, most = (phrases.number(float(x)) for x in (network.weight.min(), network.weight.max()))
        return (
            f"Each link has a weight, from {least} to {most}, and a node's strength is the sum of its links' "
            "weights."
        )
    unused = frame_of(network).origin.unused_weight
    if unused is None:
        return ""
    add = Worded("read the data with ", "add ")
    if str(unused).lower() == "sign":
        way = add + Hint(domain="signed")
        return source.spell("The links have signs, which were not used; to test those too, " + way + ".")
    way = add + Hint(weight=True)
    return source.spell("The links have weights, which were not used; to test those too, " + way + ".")


def degrees_by_side(network: Network) -> dict[str, tuple[Labels, np.ndarray]]:
    """The nodes and their numbers of links, by what those are called."""
    frame = frame_of(network)
    rows, columns = margins_of(Network(frame, network.source, network.target))
    if network.bipartite:
        row, column = phrases.sides_of(network)
        return {f"{column}s per {row}": (frame.rows, rows), f"{row}s per {column}": (frame.columns, columns)}
    if network.directed:
        return {"links from a node": (frame.rows, rows), "links to a node": (frame.rows, columns)}
    return {"links per node": (frame.rows, rows)}


def _called(node: Any, noun: str) -> str:
    """A bare number would be taken for a degree."""
    return f"{noun} {node}" if isinstance(node, numbers.Real) else phrases.label(node)


def its_degrees(network: Network) -> list[str]:
    """One sentence for each side, with its range and its best-linked members."""
    sentences = []
    nouns = phrases.sides_of(network) if network.bipartite else ("node", "node")
    for noun, (name, (labels, degrees)) in zip(nouns, degrees_by_side(network).items(), strict=False):
        if degrees.min() == degrees.max():
            sentences.append(f"The number of {name} is always {degrees[0]:,}.")
            continue
        top = np.argsort(-degrees, kind="stable")[:3]
        leaders = [f"{_called(labels[k], noun)} ({degrees[k]:,})" for k in top if degrees[k] > degrees.min()]
        typical = int(np.quantile(degrees, 0.5, method="lower"))
        sentences.append(
            f"The number of {name} runs from {degrees.min():,} to {degrees.max():,}, and is typically "
            f"{typical:,}. It is highest for {phrases.joined(leaders)}."
        )
    return sentences
