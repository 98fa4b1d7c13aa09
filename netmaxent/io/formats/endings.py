"""What a file's ending promises about its contents."""

from __future__ import annotations

from netmaxent.io.base.cells import DELIMITERS
from netmaxent.io.formats.foreign import foreign_by_ending
from netmaxent.io.formats.registry import BY_ENDING, FORMATS

#: These promise no format.
NEUTRAL = ".txt .text .dat .data .out .output .log .res .tmp .temp .list .lst .asc"
#: Other tools' names for an edge list. The reader does not rely on them.
EDGE_LISTS = ".tab .ssv .el .wel .elist .edge .edg .link .links .pairs .nse .snap"
#: The endings to advise for a table, and for a network: one for each format that is written.
FOR_TABLES = tuple(DELIMITERS)
FOR_NETWORKS = (
    *FOR_TABLES,
    ".txt",
    *(format.endings[0] for format in FORMATS.values() if format.write and format.name != "edgelist"),
)

#: Pages, pictures, documents and stores, which hold no format that is read or known by name.
_DOCUMENTS = (
    ".html .htm .md .tex .pdf .png .jpg .jpeg .svg .eps .gif .doc .docx .xls .xml .yaml .yml"
    " .h5 .hdf5 .mat .dta .sav .db .sqlite"
)


def names_a_format(ending: str) -> bool:
    """Whether other programs would expect some format of a file with this ending."""
    return ending in BY_ENDING or foreign_by_ending(ending) is not None or ending in _DOCUMENTS.split()


def cannot_be_written(what: str, ending: str, usual: tuple[str, ...]) -> str:
    """The message for an ending that does not suit ``what``."""
    return f"{what} cannot be written as {ending}; use {', '.join(usual)}"
