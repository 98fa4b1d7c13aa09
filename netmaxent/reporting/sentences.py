"""What each statistic means, and what to say when it stands out. No sentence may need a glossary."""

from __future__ import annotations

from dataclasses import dataclass

from netmaxent.network.network import Network
from netmaxent.reporting import phrases
from netmaxent.reporting.outcome import Words
from netmaxent.reporting.phrases import many
from netmaxent.reporting.plan import Keeps, Question, club_of

#: A finding that differs from the null by less than this share is called slight. Large data has many.
_SLIGHT = 0.05
_OFTEN = ("often", "more often", "less often")
_HIGH = ("high", "higher", "lower")
_EXPLAINED_BY = {
    Keeps.DEGREES: "degrees",
    Keeps.MUTUAL_TIES: "degrees and two-way links",
    Keeps.STRENGTHS: "degrees and strengths",
    Keeps.SIGNS: "signs",
}


@dataclass(frozen=True)
class Wording:
    """Templates, in which these stand for:

    ``{size}``: "2.4 times as many triangles as", made of ``degrees``; ``{more}``: "more" or "less";
    ``{values}``: "0.56, against 0.28"; ``{kept}``: "degrees", and what else the null keeps;
    ``{club}`` and ``{k}``: how many nodes the rich club has, and their least degree; ``{attribute}``;
    ``{row}`` and ``{column}``: what the two sides are called.
    """

    label: str
    claim: str
    meaning: str
    degrees: tuple[str, str, str] = _HIGH
    in_percent: bool = False
    #: In place of ``claim``, if the data's value is the lower.
    claim_if_less: str = ""


def _count(things: str, meaning: str) -> Wording:
    return Wording(things.capitalize(), "The network has {size} its {kept} explain.", meaning, many(things))


def _triad(things: str, links: str) -> Wording:
    return _count(things, f"These are three nodes in which {links}.")


def _signed(things: str, meaning: str) -> Wording:
    return Wording(
        things.capitalize(), "There are {size} when the {kept} are shuffled.", meaning, many(things)
    )


_ALIKE = "from -1 (always opposites) to 1 (always alike)"
_BY_VALUE = Wording(
    "Likeness in {attribute} of linked nodes",
    "Linked nodes are {more} alike in {attribute} than the {kept} explain: a correlation of {values}.",
    f"The correlation compares the numbers at the two ends of each link, {_ALIKE}.",
)
_WORDINGS = {
    "triangles": _count("triangles", "A triangle is three nodes that are all linked to each other."),
    "clustering": Wording(
        "Links among a node's partners",
        "A node's partners are linked to each other {size} the {kept} explain.",
        "This is called clustering: of the links that a node's partners could have among themselves, the "
        "share that exist, averaged over the nodes.",
        _OFTEN,
        in_percent=True,
    ),
    "reciprocity": Wording(
        "Links that are returned",
        "Links are returned {size} the {kept} explain.",
        "This is called reciprocity: the share of the links from A to B for which B also links to A.",
        _OFTEN,
        in_percent=True,
    ),
    "assortativity": Wording(
        "Likeness in degree of linked nodes",
        "Well-linked nodes stick together more than the {kept} explain: a correlation of {values}.",
        f"This is called assortativity. It compares the degrees at the two ends of each link, {_ALIKE}.",
        claim_if_less="Well-linked nodes pair up with poorly linked ones more than the {kept} explain: "
        "a correlation of {values}.",
    ),
    "rich_club": Wording(
        "Links among the {club} best-linked nodes",
        "The {club} best-linked nodes have {size} their {kept} explain.",
        "They have at least {k} links each, and are sometimes called the rich club. This is the share of the "
        "possible links among them that exist.",
        many("links among themselves"),
        in_percent=True,
    ),
    "modularity": Wording(
        "Score of the best split into communities",
        "The network splits into communities {more} cleanly than its {kept} explain: a score of {values}.",
        "A community is a set of nodes with many links inside and few to the rest. The score, called "
        "modularity, is that of the best split that a search finds, and is at most 1.",
    ),
    "path_length": Wording(
        "Steps from one node to another",
        "Routes between nodes are {size} the {kept} explain.",
        "This is the average number of links on the shortest route from one node to another, where there is "
        "a route at all.",
        ("long", "longer", "shorter"),
    ),
    "triads:030T": _triad("feed-forward loops", "A links to B, B to C, and A also straight to C"),
    "triads:030C": _triad("one-way circles of three", "A links to B, B to C, and C back to A"),
    "triads:120D": _triad(
        "two-way pairs with a shared source", "A and B link both ways, and C links to both"
    ),
    "triads:120U": _triad("two-way pairs with a shared target", "A and B link both ways, and both link to C"),
    "triads:120C": _triad("two-way pairs with a detour", "A and B link both ways, A links to C, and C to B"),
    "triads:210": _triad("nearly full trios", "five of the six possible links exist"),
    "triads:300": _triad("full trios", "all six possible links exist"),
    "butterflies": Wording(
        "Two {row}s with the same two {column}s",
        "Two {row}s share the same two {column}s {size} the {kept} explain.",
        "Each case of two {row}s that are both linked to the same two {column}s is called a butterfly.",
        _OFTEN,
    ),
    "c_score": Wording(
        "Two {row}s that keep to different {column}s",
        "Two {row}s keep to different {column}s {size} the {kept} explain.",
        "This is the ecologists' C-score. For an average pair of {row}s, it counts the ways to pick one "
        "{column} that only the first has and one that only the second has.",
        _OFTEN,
    ),
    "nodf": Wording(
        "Nestedness",
        "Nestedness is {size} the {kept} explain.",
        "Data is nested if {row}s with few links have only {column}s that the fuller {row}s have too, and "
        "likewise for {column}s. The score, called NODF, runs from 0 to 100.",
    ),
    "weighted_clustering": Wording(
        "Score for heavy triangles",
        "The score for heavy triangles is {size} the {kept} explain.",
        "This is called weighted clustering. It is high if a node's partners are often linked to each "
        "other, and those three links have large weights.",
    ),
    "weighted_rich_club": Wording(
        "Weight among the {club} best-linked nodes",
        "The {club} best-linked nodes have {size} their {kept} explain.",
        "They have at least {k} links each. This is the total weight of the links among them.",
        ("much weight among themselves", "more weight among themselves", "less weight among themselves"),
    ),
    "weighted_modularity": Wording(
        "Score for weight within communities",
        "Weight stays within communities {more} than the {kept} explain: a score of {values}.",
        "A community is a set of nodes with much weight inside and little to the rest. The score, called "
        "weighted modularity, is that of the best split that a search finds, and is at most 1.",
    ),
    "weighted_nodf": Wording(
        "Nestedness of the weights",
        "The nestedness of the weights is {size} the {kept} explain.",
        "Weights are nested if rows with few links have lighter links than fuller rows have to the same "
        "columns, and likewise for columns. The score, called weighted NODF, runs from 0 to 100.",
    ),
    "balance": Wording(
        "Triangles that are balanced",
        "Triangles are balanced {size} when the {kept} are shuffled.",
        "Think of positive links as friendships, and of negative ones as enmities. Three nodes that are all "
        "linked are balanced if they are all friends, or if two friends share an enemy. This is the share of "
        "such triangles that are balanced.",
        _OFTEN,
        in_percent=True,
    ),
    "signed_triangles:+++": _signed(
        "triangles with three positive links", "These are like three friends, which is called balanced."
    ),
    "signed_triangles:++-": _signed(
        "triangles with one negative link",
        "These are like two enemies who share a friend, which is called unbalanced.",
    ),
    "signed_triangles:+--": _signed(
        "triangles with two negative links",
        "These are like two friends who share an enemy, which is called balanced.",
    ),
    "signed_triangles:---": _signed(
        "triangles with three negative links", "These are like three enemies, which is called unbalanced."
    ),
    "homophily": Wording(
        "Links within the same {attribute}",
        "Links join nodes of the same {attribute} {size} the {kept} explain.",
        "A liking for one's own group is called homophily. This is the share of the links that stay within a "
        "group.",
        _OFTEN,
        in_percent=True,
    ),
}


def wording_of(question: Question) -> Wording:
    """The templates of one test."""
    if question.attribute is not None and question.attribute.floats is not None:
        return _BY_VALUE
    by_entry = question.statistic in ("triads", "signed_triangles")
    return _WORDINGS[question.name if by_entry else question.statistic]


def label_of(question: Question, network: Network) -> str:
    """A few words for what a test measures."""
    return wording_of(question).label.format(**_subject(question, network))


def words_for(question: Question, network: Network, keeps: Keeps, observed: float, mean: float) -> Words:
    """The sentences of one test, from the data's value and the samples' mean in the wording's unit."""
    wording = wording_of(question)
    observed_text, mean_text = phrases.told_apart(observed, mean, wording.in_percent)
    claim = wording.claim
    if observed < mean and wording.claim_if_less:
        claim = wording.claim_if_less
    subject = _subject(question, network)
    claim = claim.format(
        size=phrases.compared(observed, mean, wording.degrees),
        more="more" if observed > mean else "less",
        values=f"{observed_text}, against {mean_text}",
        kept=_EXPLAINED_BY[keeps],
        **subject,
    )
    detail = wording.meaning.format(**subject)
    if "{values}" not in wording.claim:
        detail += f" This network: {observed_text}. Its shuffled copies: {mean_text} on average."
    is_slight = abs(observed - mean) < _SLIGHT * abs(mean)
    if is_slight:
        detail += " The difference is slight, though hardly luck."
    label = wording.label.format(**subject)
    return Words(claim, detail, label, f"{observed_text}, against {mean_text} in the copies", is_slight)


def _subject(question: Question, network: Network) -> dict[str, str]:
    if question.attribute is not None:
        return {"attribute": f'"{phrases.label(question.attribute.name)}"'}
    if question.statistic in ("rich_club", "weighted_rich_club"):
        k, members = club_of(network)
        return {"club": f"{members:,}", "k": f"{k + 1:,}"}
    return dict(zip(("row", "column"), phrases.sides_of(network), strict=True))
