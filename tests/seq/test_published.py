from Bio.Align import substitution_matrices

from pathgraph import registered
from pathgraph_seq.plugin import register_matrices


def test_matrices_are_as_biopython_reads_them():
    for name in register_matrices():
        ours, theirs = registered("matrices")[name](), substitution_matrices.load(name)
        assert (ours.name, ours.path, ours.rows, ours.columns) == (name, None, *[tuple(theirs.alphabet)] * 2)
        assert ours.values == tuple(map(tuple, theirs.tolist()))
