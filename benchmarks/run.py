"""`make bench`: print each ratio beside its target. Name benchmarks to run only those."""

import sys

import pairwise
import questions
import startup
from inputs import MissingDataError
from pathgraph.kernels.lanes import instruction_set

BENCHMARKS = (
    *(pairwise.scan, pairwise.pair, pairwise.sabre, pairwise.logarithmic, pairwise.small, startup.startup),
    *(questions.machine, questions.long, questions.edit, questions.posteriors, questions.dag),
)


def main(names: list[str]) -> None:
    known = {benchmark.__name__: benchmark for benchmark in BENCHMARKS}
    if not set(names) <= set(known):
        sys.exit(f"choose from: {', '.join(known)}")
    print(f"Kernels use {instruction_set().name}. One thread, warm cache, best of several rounds.")
    for name in names or known:
        try:
            for result in known[name]():
                print(result, flush=True)
        except MissingDataError as error:
            print(f"{name:36}skipped: {error}")


if __name__ == "__main__":
    main(sys.argv[1:])
