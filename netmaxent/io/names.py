"""The names of the formats, and what a file's name says about it."""

from __future__ import annotations

import os

FORMATS = ("edgelist", "matrix", "baskets", "gml", "graphml", "gexf", "pajek", "metis", "mtx")

#: Endings such as .csv and .txt are absent, since they hold edge lists, matrices and baskets alike.
BY_ENDING = {
    ".edgelist": "edgelist",
    ".edges": "edgelist",
    ".ncol": "edgelist",
    ".konect": "edgelist",
    ".dat": "baskets",
    ".basket": "baskets",
    ".baskets": "baskets",
    ".gml": "gml",
    ".graphml": "graphml",
    ".gexf": "gexf",
    ".net": "pajek",
    ".paj": "pajek",
    ".graph": "metis",
    ".metis": "metis",
    ".mtx": "mtx",
}


def endings(path: str | os.PathLike[str]) -> tuple[str, str]:
    """The endings that name the format and the compression, in lower case.

    >>> endings("Karate.GML.gz")
    ('.gml', '.gz')
    """
    stem, last = os.path.splitext(os.fspath(path).lower())
    return (os.path.splitext(stem)[1], last) if last in (".gz", ".bz2", ".xz", ".zip") else (last, "")
