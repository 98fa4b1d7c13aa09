"""Opens a saved model."""

from __future__ import annotations

import os

from netmaxent.models.categorical import CategoricalModel
from netmaxent.models.model import Model
from netmaxent.models.storage import read_model


def load(path: str | os.PathLike[str]) -> Model:
    """Open a file that `Model.save` wrote. It gives the same probabilities, and the same draws for a seed.

    Raises
    ------
    InputError
        If the file is not a model, is damaged, or comes from a newer release.

    Examples
    --------
    >>> import netmaxent as nm, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     nm.fit_degrees({"a": 1, "b": 1}).save(f"{folder}/pair.nmx")
    ...     nm.load(f"{folder}/pair.nmx").probability("a", "b")
    1.0
    """
    fitted = read_model(path)
    return (CategoricalModel if fitted.frame.categorical else Model)(fitted)
