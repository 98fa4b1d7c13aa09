"""Runs a batch of tests on shared samples, and corrects them for each other."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from netmaxent._util import seeds
from netmaxent.inference.significance.monte_carlo import MonteCarloOptions, against_their_nulls
from netmaxent.inference.significance.result import Significance, is_stuck
from netmaxent.inference.significance.statistic import named_statistic
from netmaxent.models.swap_model import SwapModel
from netmaxent.reporting import phrases
from netmaxent.reporting.attributes import shares_within
from netmaxent.reporting.correction import across_families, step_down
from netmaxent.reporting.outcome import Outcome, Results
from netmaxent.reporting.plan import Batch, Keeps, Question
from netmaxent.reporting.sentences import label_of, wording_of, words_for
from netmaxent.reporting.setting import Setting
from netmaxent.reporting.source import call_text


def run_batch(batch: Batch, setting: Setting, families: int) -> Results:
    """The outcomes of a batch, which is one of so many families of tests."""
    results = Results(calls=_calls(batch, setting))
    tested = []
    for question, result in zip(batch.questions, _significances(batch, setting), strict=True):
        if math.isnan(_field(result, "pvalue", question)):
            label = label_of(question, setting.network)
            results.limits.append(f"{label}: not tested, since this network gives it no value.")
        else:
            tested.append((question, result))
    if not tested:
        return results
    values = np.column_stack([_values(result, question) for question, result in tested])
    for (question, result), pvalue in zip(tested, step_down(values), strict=True):
        adjusted = across_families(float(pvalue), families)
        results.outcomes.append(_outcome(question, result, adjusted, batch.keeps, setting))
    results.limits += _weaknesses(tested, batch.keeps, setting)
    return results


def _significances(batch: Batch, setting: Setting) -> list[Significance]:
    """The result of each question's statistic. The entries of one statistic share a result."""
    network = setting.network
    model = None
    if batch.keeps is Keeps.MUTUAL_TIES:
        network = setting.links
        model = SwapModel(network, constraints="reciprocity")
    keys = [(each.statistic, each.attribute) for each in batch.questions]
    distinct = list(dict.fromkeys(keys))
    results = against_their_nulls(
        [(network, named_statistic(name, network, attribute)) for name, attribute in distinct],
        model,
        setting.loops_are_meant or None,
        seeds.root(setting.seed),
        MonteCarloOptions(batch.samples, workers=setting.workers, progress=setting.progress),
    )
    return [results[distinct.index(key)] for key in keys]


def _calls(batch: Batch, setting: Setting) -> list[str]:
    """`significance` takes one attribute, so any further one gets a call of its own."""
    options: dict[str, Any] = {"samples": batch.samples, "seed": setting.seed}
    if batch.keeps is Keeps.MUTUAL_TIES:
        data = setting.links_name
        calls = [*setting.links_calls, f"null = {call_text('nm.SwapModel', data, constraints='reciprocity')}"]
        model = ["model=null"]
    else:
        data = "network"
        calls = []
        model = []
        options["self_loops"] = setting.loops_are_meant or None
    names = list(dict.fromkeys(each.statistic for each in batch.questions))
    attributes = [each.attribute.name for each in batch.questions if each.attribute is not None]
    for attribute in attributes or [None]:
        calls.append(call_text("nm.significance", data, names, *model, attribute=attribute, **options))
        names = ["homophily"]
    return calls


def _field(result: Significance, name: str, question: Question) -> Any:
    value = getattr(result, name)
    return value if question.entry is None else value[question.entry]


def _values(result: Significance, question: Question) -> np.ndarray:
    """The data's value, and then the samples'."""
    return np.append(_field(result, "observed", question), _field(result, "null_values", question))


def _outcome(
    question: Question, result: Significance, adjusted: float, keeps: Keeps, setting: Setting
) -> Outcome:
    observed, mean, z, pvalue = (
        _field(result, name, question) for name in ("observed", "mean", "z", "pvalue")
    )
    values = _values(result, question)
    if question.attribute is not None and question.attribute.floats is None:
        values = shares_within(setting.network, question.attribute, values)
    words = words_for(question, setting.network, keeps, float(values[0]), float(np.nanmean(values[1:])))
    # The statistic's own p-value doubles one tail, and so can be the larger.
    adjusted = max(adjusted, pvalue)
    return Outcome(
        question.name, observed, mean, z, pvalue, adjusted, words, values, wording_of(question).in_percent
    )


def _weaknesses(tested: list[tuple[Question, Significance]], keeps: Keeps, setting: Setting) -> list[str]:
    """What `significance` would have warned of, in the report's words."""
    sentences = []
    if is_stuck(tested[0][1]) and keeps is Keeps.SIGNS:
        sentences.append(
            "With each node's number of negative links kept, few signs could move. So the tests of the signs "
            "can miss something real."
        )
    elif is_stuck(tested[0][1]):
        sentences.append(
            "With each node's strength kept, shuffling could move less than a third of the links or of their "
            "weight. So the tests of the weights can miss something real."
        )
    slow = [question for question, result in tested if 2 * result.effective_samples < result.samples]
    if slow:
        labels = phrases.joined([f'"{label_of(question, setting.network)}"' for question in slow])
        sentences.append(
            f"This network is hard to shuffle, and many of the copies resemble each other. Be wary of a "
            f"narrow result for {labels}."
        )
    return sentences
