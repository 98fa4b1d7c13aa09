"""The options, databases and output that the paper's experiments share."""

import argparse
from pathlib import Path

import netmaxent as nm
from examples import public_data
from examples.paper.abstracts import bag_of_words

#: Those of the paper's ten databases that are public or have a stand-in, with the paper's support.
DATABASES = {
    "KDD": ("text/kdd_abstracts.tsv", 5),
    "Mushroom": ("fimi/mushroom.dat", 81),
    "Retail": ("fimi/retail.dat.gz", 9),
    "Connect": ("fimi/connect.dat.gz", 40_534),
    "T10I4D100K": ("fimi/T10I4D100K.dat.gz", 100),
}


def options(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--quick", action="store_true", help="a small part of the experiment")
    parser.add_argument("--figures", type=Path, default=Path(), metavar="FOLDER", help="where pictures go")
    args = parser.parse_args()
    if not args.figures.is_dir():
        parser.error(f"there is no folder {args.figures}")
    return args


def database(name):
    """A database as a Network, and its support."""
    file, support = DATABASES[name]
    path = public_data.path(file)
    return nm.as_network(bag_of_words(path)) if name == "KDD" else nm.read(path, format="baskets"), support


def row(*cells):
    """Print a row of a Markdown table."""
    print(
        "|",
        " | ".join(f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells),
        "|",
        flush=True,
    )


def head(*names):
    print()
    row(*names)
    print("|---" * len(names) + "|")


def figure(rows, columns, height=3.2):
    """A figure and its axes, in a flat array."""
    from matplotlib.figure import Figure

    picture = Figure((4 * columns, height * rows), layout="constrained")
    return picture, picture.subplots(rows, columns, squeeze=False).ravel()


def save(picture, args, name):
    picture.savefig(path := args.figures / f"paper-{name}.png", dpi=85)
    print("\nwrote", path)
