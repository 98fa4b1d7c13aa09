"""KDD abstracts as a bag of words, after the removal of stop words and a rough stemming."""

import re
from collections import Counter
from pathlib import Path

import pandas as pd

STOP_WORDS = """
a about above across after again against all almost along already also although always am among an and
another any are around as at be because become becomes been before being below between both but by can cannot
could did do does doing done down due during each eg either especially etc even ever every few first for from
further furthermore get give given had has have having he hence her here his how however ie if in indeed
instead into is it its itself just last least less like made make makes many may me might more moreover most
much must my namely neither never next no nor not now of off often on once one only onto or other others
otherwise our out over own per rather same second several shall she should since so some such than that the
their them themselves then there thereby therefore these they this those though three through thus to
together too toward towards two under until up upon us use used uses using usually various very via was way
we well were what when where whereas whether which while who whom whose why will with within without would
yet you your lrb rrb lsb rsb lcb rcb
"""
#: Endings and what replaces them. Of each list, the first that fits is applied.
ENDINGS = (
    {"sses": "ss", "ies": "y", "ss": "ss", "us": "us", "is": "is", "s": ""},
    {"ly": "", "ied": "y", "ed": "", "ing": ""},
    {"ization": "iz", "ation": "at", "tion": "t", "ment": "", "ness": "", "e": ""},
)


def stem(word):
    """A word without its common English endings."""
    for endings in ENDINGS:
        for ending, replacement in endings.items():
            if word.endswith(ending) and len(word) - len(ending) >= 3:
                word = word.removesuffix(ending) + replacement
                break
    return word


def bag_of_words(path):
    """A 0/1 DataFrame of documents by stems, from lines of ``id TAB text``.

    A stem's column is named after its most common spelling.
    """
    stop_words, documents, spellings = set(STOP_WORDS.split()), {}, Counter()
    for line in Path(path).read_text(encoding="utf-8").rstrip("\n").split("\n"):
        name, text = line.split("\t", 1)
        words = [word for word in re.findall(r"[^\W\d_]{2,}", text.lower()) if word not in stop_words]
        documents[name] = {stem(word) for word in words}
        spellings.update(words)
    names = {stem(word): word for word, _ in reversed(spellings.most_common())}
    stems = sorted(names)
    cells = [[each in document for each in stems] for document in documents.values()]
    return pd.DataFrame(cells, index=list(documents), columns=[names[each] for each in stems], dtype="uint8")
