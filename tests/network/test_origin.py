"""An origin as the plain data of a model file."""

import json

import networkx as nx
import pytest

from netmaxent.network.origin import Origin


class Friends(nx.DiGraph):
    pass


def same(value):
    return value


def test_an_origin_survives_json():
    origin = Origin(
        "networkx", Friends, "km", "polars", ("from", "to"), dropped_loops=True, attributes={"age": [3, 4]}
    )
    back = Origin.from_plain(json.loads(json.dumps(origin.to_plain(same))), same, None)
    assert vars(back) == vars(origin) | {"container": nx.DiGraph}


def test_a_saved_origin_can_name_only_known_classes():
    with pytest.raises(ValueError, match="module and class"):
        Origin.from_plain(Origin().to_plain(same) | {"container": ["builtins", "eval"]}, same, None)
