"""A damaged file gives a network, a model or an InputError. The benchmarks run this at length."""

import io
import sys
from collections import Counter

import numpy as np
import pytest
from scipy import sparse

import netmaxent as nm
from tests.io.helpers import saved


@pytest.mark.skipif(sys.platform != "linux", reason="the caps on time and memory are those of Linux")
@pytest.mark.parametrize(("models", "seeds"), [(False, 30), (True, 10)])
@pytest.mark.long
def test_a_damaged_file_is_read_or_refused(tmp_path, models, seeds):
    from benchmarks import fuzz

    files = {name: data for name, data in fuzz.originals(tmp_path).items() if name.endswith(".nmx") == models}
    fuzz.warm_up(files, tmp_path)
    was_read = Counter(
        fuzz.trial(name, data, seed, tmp_path, seconds=20)
        for name, data in files.items()
        for seed in range(seeds)
    )
    assert min(was_read[True], was_read[False]) > 0.05 * was_read.total()


@pytest.mark.parametrize("dtype", [bytes, np.float16])
def test_a_sparse_matrix_whose_values_scipy_cannot_hold(read, dtype):
    members = dict(np.load(io.BytesIO(saved(sparse.save_npz, sparse.csr_array(np.eye(2))))))
    members["data"] = members["data"].astype(dtype)
    with pytest.raises(nm.InputError, match="its values have the type"):
        read(saved(np.savez, **members), "x.npz")
