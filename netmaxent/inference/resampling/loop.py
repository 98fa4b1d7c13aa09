"""The Monte Carlo loop: draws each sample of a null, measures it, and lets it go.

`significance`, `project` and the searches for patterns differ only in what they measure and what they keep.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from netmaxent._util.progress import progress_bar
from netmaxent.inference.nulls import Null
from netmaxent.inference.resampling import parallel
from netmaxent.network.network import Network

_T = TypeVar("_T")


@dataclass(frozen=True)
class Experiment(Generic[_T]):
    """All that a worker needs to draw some samples and measure them."""

    null: Null
    root: int
    #: A function of a sample and its index.
    measure: Callable[[Network, int], _T]
    #: The type into which ``measure`` turns a sample. One that is too large for it is refused.
    output: str = "network"
    #: ``measure`` releases the GIL, so that threads can be its workers.
    releases_gil: bool = False

    def __call__(self, indices: range) -> Iterator[_T]:
        samples = self.null.draws(self.root, indices, self.output)
        for index, sample in zip(indices, samples, strict=True):
            yield self.measure(sample, index)


def measurements(
    experiment: Experiment[_T],
    samples: int,
    progress: bool | None,
    *,
    title: str = "samples",
    workers: int | None = None,
    executor: Any = None,
) -> Generator[tuple[int, _T], None, None]:
    """Each sample's index and measurement, which depend on the seed alone. Workers may end in any order.

    Without workers they come in order and one at a time, so a caller that only counts holds one of them.
    """
    chains = experiment.null.chains(samples)
    threads = experiment.releases_gil
    batches = parallel.run(experiment, samples, workers, executor, threads=threads, parts=chains)
    with progress_bar(samples, title, progress) as bar, closing(batches):
        for indices, batch in batches:
            yield from zip(indices, batch, strict=True)
            bar.update(len(batch))


def tail_pvalue(as_extreme: Any, samples: Any) -> Any:
    """(1 + the samples at least as extreme as the data) / (1 + all samples). The data counts as a sample."""
    return (1 + as_extreme) / (1 + samples)
