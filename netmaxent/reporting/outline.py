"""Puts a report's outcomes in the order in which a reader needs them."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from netmaxent._util.display import printable
from netmaxent.inference.significance.entries import USUAL_LEVEL
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network
from netmaxent.plot import canvas
from netmaxent.reporting import description, method, phrases, pictures
from netmaxent.reporting.document import (
    Block,
    Bullets,
    Code,
    Document,
    Finding,
    Findings,
    Picture,
    Section,
    Table,
)
from netmaxent.reporting.outcome import Outcome, Results
from netmaxent.reporting.plan import Keeps, Plan
from netmaxent.reporting.setting import Setting
from netmaxent.reporting.source import Source
from netmaxent.statistics.correlations import looks_like_correlations

_INTRODUCTION = (
    "A node's degree is its number of links. Much of what a network looks like follows from the degrees "
    "alone: nodes with many links meet often, even by chance. So this network was compared with shuffled "
    "copies of itself, in which every node keeps its degree but gets random partners. If the copies have "
    "something too, the degrees explain it. Whatever sets the network apart from them is a finding."
)
_ABOUT_SIGNS = (
    " To test the signs, other copies keep the links where they are, and shuffle which of them are negative."
)
_CORRELATIONS = (
    " But the data looks like a table of correlations. In such a table, two things that go with a third "
    "tend to go with each other, even if all are noise. So these findings may mean nothing."
)
_ORDER = "The strongest come first. They overlap, so several can have one cause."
_ORDINARY = (
    "These are near enough to the copies to be luck. A weak effect can still hide among them, above all in a "
    "small network."
)
_KEY = (
    "z is how far the network lies from the copies' average, in units of their usual spread. p is the chance "
    "of a result so far out by luck, allowing for all the tests. "
    f"A finding has a p of {USUAL_LEVEL} or less."
)
#: A larger network is drawn only for the sake of its patterns.
_MOST_DRAWN = 300
#: So few distinct degrees need no picture.
_FEW_DEGREES = 3


def outline(
    setting: Setting, source: Source, plan: Plan, results: Results, attributes: list[str]
) -> Document:
    """The whole report. The outcomes come strongest first, and ``attributes`` are sentences about those."""
    network = setting.network
    outcomes = results.outcomes
    findings = [each for each in outcomes if each.is_finding]
    ordinary = [each for each in outcomes if not each.is_finding]
    sections = [_data(setting, source, attributes, with_diagram=not any(each.members for each in findings))]
    if findings:
        sections.append(_what_stands_out(network, findings))
    if ordinary:
        sections.append(_what_is_ordinary(network, ordinary))
    if results.limits:
        sections.append(Section("Limits of this report", [Bullets(results.limits)]))
    if outcomes:
        sections.append(Section("Method", [method.how_it_was_judged(network, plan, len(outcomes))]))
        sections.append(_numbers(outcomes))
        sections.append(Section("To repeat these numbers in Python", [Code("\n".join(results.calls))]))
    title = f"What is surprising about {printable(source.name) or 'this network'}?"
    summary = _summary(plan, outcomes, len(findings))
    if findings and looks_like_correlations(network):
        summary += _CORRELATIONS
    introduction = _INTRODUCTION
    if any(batch.keeps is Keeps.SIGNS for batch in plan.batches):
        introduction += _ABOUT_SIGNS
    return Document(title, summary, introduction, sections)


def _summary(plan: Plan, outcomes: list[Outcome], findings: int) -> str:
    tests = phrases.counted(len(outcomes), "test")
    if findings:
        return f"{findings:,} of {tests} found something that the degrees do not explain."
    if plan.has_too_few_samples:
        return "There were too few shuffled copies to tell whether anything stands out."
    if not outcomes:
        return "There is nothing to test: the degrees alone say which links exist."
    if all(each.is_fixed for each in outcomes if not each.members):
        return (
            "Nothing stands out: shuffling changes nothing that was measured, as is usual in a tiny network."
        )
    return f"Nothing stands out: in {tests}, the network is like its shuffled copies."


def _data(setting: Setting, source: Source, attributes: list[str], with_diagram: bool) -> Section:
    network = setting.network
    blocks: list[Block] = [
        description.what_it_is(network, source, setting.loops_are_meant),
        f"It was read as: {printable(network.reading)}.",
    ]
    if source.doubts:
        blocks.append(Bullets([f"Check: {printable(doubt).rstrip('.')}." for doubt in source.doubts]))
    if attributes:
        blocks.append(" ".join(attributes))
    if not len(network.source):
        return Section("The data", blocks)
    blocks.append(" ".join(description.its_degrees(network)))
    sides = {name: degrees for name, (_, degrees) in description.degrees_by_side(network).items()}
    if any(len(np.unique(degrees)) > _FEW_DEGREES for degrees in sides.values()):
        blocks.append(Picture(partial(pictures.degrees, sides), (4.4, 2.2), "How uneven the degrees are."))
    if with_diagram and frame_of(network).size <= _MOST_DRAWN:
        blocks.append(_diagram(network, []))
    return Section("The data", blocks)


def _what_stands_out(network: Network, findings: list[Outcome]) -> Section:
    patterns = [each for each in findings if each.members]
    colors = {each.name: canvas.color(k) for k, each in enumerate(patterns)}
    items = [_finding(each, colors.get(each.name)) for each in findings]
    blocks: list[Block] = [Findings(items)]
    if len(items) > 1:
        blocks.insert(0, _ORDER)
    if patterns:
        blocks.append(_diagram(network, [each.members for each in patterns]))
    return Section("What stands out", blocks)


def _finding(outcome: Outcome, color: str | None) -> Finding:
    """A pattern has a colour in the diagram, and a statistic a picture of its own."""
    words = outcome.words
    if outcome.members:
        return Finding(words.claim, words.detail, color=color)
    picture = Picture(partial(pictures.spread, outcome), (3.0, 1.15), f"{words.label}: {words.comparison}.")
    return Finding(words.claim, words.detail, picture)


def _diagram(network: Network, patterns: list[dict[str, list]]) -> Picture:
    height = min(1.5 + 0.5 * math.sqrt(frame_of(network).size), 4.6)  # in inches
    if network.bipartite:
        caption = "The data as a table, with a mark for each link."
        size = (height if patterns else 1.5 * height, height)  # tiles have few columns
    else:
        caption = "The network, with a dot for each node and a line for each link."
        size = (1.2 * height, height)
        if network.domain == "signed":
            caption += " Negative links are dashed."
    if patterns:
        caption += " The colours are those of the findings above."
    return Picture(partial(pictures.diagram, network, patterns), size, caption)


def _what_is_ordinary(network: Network, ordinary: list[Outcome]) -> Section:
    statistics = [each for each in ordinary if not each.members]
    lines = [f"{each.words.label}: {each.words.comparison}." for each in statistics if not each.is_fixed]
    if patterns := [each.words for each in ordinary if each.members]:
        lines.append(
            f"{method.sought(network).capitalize()}: {len(patterns)} of those found, such as "
            f"{patterns[0].label} ({patterns[0].comparison}). A search tries so many that these can be luck."
        )
    blocks: list[Block] = []
    if lines:
        blocks += [_ORDINARY, Bullets(lines)]
    if fixed := [each.words.label for each in statistics if each.is_fixed]:
        blocks.append(f"The same in the network and in every copy: {phrases.series(fixed)}.")
    return Section("What was tested and found ordinary", blocks)


def _numbers(outcomes: list[Outcome]) -> Section:
    rows = [
        [
            printable(each.name),
            *phrases.told_apart(each.observed, each.mean),
            f"{each.z:,.1f}" if math.isfinite(each.z) else "",
            phrases.number(each.adjusted_pvalue, 2),
        ]
        for each in outcomes
    ]
    return Section(
        "All the numbers", [_KEY, Table(["Test", "Here", "Copies", "z", "p"], rows)], page_only=True
    )
