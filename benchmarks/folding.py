"""RNA folding beside ViennaRNA. Its thermodynamic model does far more for each cell, so the race is not even."""

import random
from collections.abc import Callable, Iterator
from itertools import product
from statistics import fmean

from inputs import data
from pathgraph_rna import Folder, Structure, read_molecules
from timing import Result, race

# Chosen on every twelfth 5S rRNA of Rfam's RF00001, and on no tRNA.
STACKED = Folder({"CG": -2, "AU": -3, "GU": -4}, stacking=4)


def speed() -> Iterator[Result]:
    """1,000 random bases."""
    import RNA

    rna, folder = "".join(random.Random(0).choices("ACGU", k=1000)), Folder()
    entrants = {
        "fold": lambda: folder.fold(rna),
        "chances": lambda: folder.probabilities(rna),
        "RNA.fold": lambda: RNA.fold(rna),
        "RNA.pf_fold": lambda: RNA.pf_fold(rna),
    }
    times = race(entrants, 2, same=False)
    yield Result("Fold 1,000 bases", times["fold"], "the budget", 1, 1, at_most=True)
    yield Result("Fold 1,000 bases", times["fold"], "ViennaRNA", times["RNA.fold"], 1)
    yield Result("Pair probabilities, 1,000 bases", times["chances"], "ViennaRNA", times["RNA.pf_fold"], 1)


def accuracy() -> Iterator[str]:
    """Means against the consensus structures of Rfam's tRNAs, and of 5S rRNAs other than those behind `STACKED`."""
    import RNA

    families = {
        "tRNAs": read_molecules(data("rna/tRNA.sto.gz")),
        "5S rRNAs": read_molecules(data("rna/5S_rRNA.sto.gz"))[1::4],
    }
    methods: dict[str, Callable[[str], Structure]] = {
        "most pairs": Folder().fold,
        "with wobble": Folder(wobble=True).fold,
        "stacked": STACKED.fold,
        "stacked, MEA": lambda letters: STACKED.mea(letters, 0.5),
        f"ViennaRNA {RNA.__version__}": lambda letters: Structure.parse(RNA.fold(letters)[0]),
    }
    for (family, rnas), (name, predict) in product(families.items(), methods.items()):
        rows = [predict(rna.letters).agreement(rna.structure) for rna in rnas if rna.structure]
        means = (f"{key} {fmean(value for row in rows if (value := row[key]) is not None):.3f}" for key in rows[0])
        yield f"{f'{len(rows)} {family}, {name}':36}{', '.join(means)}"


BENCHMARKS = (speed, accuracy)
