"""A report's account of itself: what it left out, and how it judged the rest."""

from __future__ import annotations

from netmaxent.messages import Hint
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network
from netmaxent.reporting import phrases
from netmaxent.reporting.correction import fewest_samples
from netmaxent.reporting.plan import Keeps, Plan, Question, has_both_signs, is_complete
from netmaxent.reporting.sentences import label_of
from netmaxent.reporting.source import Source
from netmaxent.statistics.attribute import Attribute
from netmaxent.statistics.balance import agreeing_pairs, sizes_differ

#: Above so many edges, the tests of signs can detect that their null allows for hostility only nearly.
_MANY_SIGNS = 2000
_COPIES = {
    Keeps.DEGREES: "In {} copies, links were swapped at random so that each node kept exactly its degree.",
    Keeps.MUTUAL_TIES: (
        "Triangles, trios, communities and any groups had to stand out from {} copies in which each node "
        "also kept its number of two-way links, since those alone can set a network apart."
    ),
    Keeps.STRENGTHS: (
        "Weights were judged on {} copies in which each node kept its degree and very nearly its strength. "
        "The links move in those too, so a test of weights can stand out through the links alone."
    ),
    Keeps.SIGNS: (
        "Signs were judged on {} copies with the network's own links, in which only the signs were shuffled. "
        "Each node kept its number of negative links, to allow for some nodes being more hostile than others."
    ),
}


def sought(network: Network) -> str:
    """What the search looks for."""
    return f"{phrases.sides_of(network)[1]}s that occur together" if network.bipartite else "tight groups"


def how_it_was_judged(network: Network, plan: Plan, tests: int) -> str:
    """The paragraph of method."""
    sentences = [_COPIES[batch.keeps].format(f"{batch.samples:,}") for batch in plan.batches]
    if plan.searches:
        sentences.append(
            f"A search for {sought(network)} finds some in any network, so it was run on shuffled copies "
            "too, and only what beat the best of every copy could count."
        )
    sentences.append(
        f"Among {phrases.counted(tests, 'test')}, one can look unusual by luck. The bar is therefore so high "
        "that, of 100 networks with nothing beyond their degrees, about 5 at most would have any finding. "
        "(For specialists: Westfall and Young's step-down rule, on ranks and then z-scores, among the tests "
        "that share their copies, and Bonferroni's rule between those sets.)"
    )
    return " ".join(sentences)


def what_was_cut(network: Network, plan: Plan) -> list[str]:
    """What the data's size or shape ruled out."""
    sentences = []
    if plan.too_slow:
        labels = [
            sought(network) if name == "search" else label_of(Question(name), network)
            for name in plan.too_slow
        ]
        sentences.append(f"Left out, since they would be slow on data this large: {phrases.series(labels)}.")
    fewest = min((batch.samples for batch in plan.batches), default=plan.samples)
    if fewest < plan.samples:
        which = "the" if all(batch.samples == fewest for batch in plan.batches) else "some"
        sentences.append(
            f"To save time, {which} tests used {fewest:,} copies in place of {plan.samples:,}. That can hide "
            "a faint effect, but adds no false findings."
        )
    if plan.has_too_few_samples:
        sentences.append(
            f"With only {phrases.counted(plan.samples, 'copy', 'copies')}, nothing can count as a finding. "
            f"That takes at least {fewest_samples(plan.families)} samples."
        )
    if len(network.source) and is_complete(network):
        testable = "signs" if network.domain == "signed" else "weights"
        sentences.append(f"Every possible link exists, so only {testable} can be tested.")
    if network.domain == "signed":
        sentences += _limits_of_signs(network)
    return sentences


def _limits_of_signs(network: Network) -> list[str]:
    if network.bipartite:
        return ["The signs were not tested: that takes triangles, and data with two kinds of node has none."]
    if not has_both_signs(network):
        return ["The signs were not tested, since all links have the same."]
    sentences = []
    if sizes_differ(network):
        sentences.append("Only the signs of the weights were tested, and not their sizes.")
    if len(network.source) > _MANY_SIGNS:
        sentences.append(
            "In a network this large, a slight finding about the signs can come merely from some nodes being "
            "more hostile than others."
        )
    if agreeing_pairs(network):
        sentences.append(
            "The tests of signs ignore directions, and the copies give the two links of a two-way pair their "
            "signs apart. If such pairs mostly agree, be wary of a narrow result."
        )
    return sentences


def about_attributes(network: Network, tested: list[Attribute], source: Source, chosen: bool) -> list[str]:
    """How the attributes were taken, and which were passed over unless the user has ``chosen`` them."""
    sentences = []
    for attribute in tested:
        name = f'"{phrases.label(attribute.name)}"'
        if attribute.floats is None:
            sentence = f"The attribute {name} puts the nodes in {len(attribute.values):,} groups."
        else:
            sentence = (
                f"The attribute {name} was taken as an amount. If it stands for groups, give it as text."
            )
        if attribute.missing:
            nodes = phrases.counted(attribute.missing, "node")
            sentence += f" It is missing for {nodes}, whose links do not count in its test."
        sentences.append(sentence)
    names = {attribute.name for attribute in tested}
    if network.bipartite:
        names |= {"bipartite", "type"}  # by these, networkx and igraph mark the two sides
    others = [name for name in frame_of(network).origin.attributes if name not in names]
    if others and not chosen:
        way = "To test one that holds groups or amounts, name it in " + Hint(attributes=...) + "."
        untested = phrases.named(others, 8)
        sentences.append(f"Attributes of the nodes that were not tested: {untested}. {source.spell(way)}")
    return sentences
