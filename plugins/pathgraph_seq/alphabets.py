"""The IUPAC alphabets of nucleotides and amino acids."""

from collections.abc import Iterable

from pathgraph.scheme import Alphabet

# N comes first so that ACGTN has the lowest codes, for which kernels have a faster lookup.
_NUCLEOTIDE_CODES = {
    "N": "ACGT",
    "R": "AG",
    "Y": "CT",
    "S": "CG",
    "W": "AT",
    "K": "GT",
    "M": "AC",
    "B": "CGT",
    "D": "AGT",
    "H": "ACT",
    "V": "ACG",
}
_AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"

DNA = Alphabet("dna", tuple("ACGT"), _NUCLEOTIDE_CODES, aliases={"U": "T"}, wildcard="N")
RNA = Alphabet(
    "rna",
    tuple("ACGU"),
    {code: bases.replace("T", "U") for code, bases in _NUCLEOTIDE_CODES.items()},
    aliases={"T": "U"},
    wildcard="N",
)
PROTEIN = Alphabet(
    "protein",
    tuple(_AMINO_ACIDS),
    {"X": _AMINO_ACIDS + "UO", "B": "DN", "Z": "EQ", "J": "IL", "U": "U", "O": "O", "*": "*"},
    wildcard="X",
)


def guess_alphabet(sequences: Iterable[str]) -> str:
    """`"dna"` if three letters in four are A, C, G, T, U or N and hardly any is an amino acid only, else `"protein"`.

    >>> guess_alphabet(["ACGTNacgu"]), guess_alphabet(["HEAGAWGHEE"])
    ('dna', 'protein')
    """
    letters = "".join(sequences).upper()
    plain = sum(map(letters.count, "ACGTUN"))
    only_in_proteins = sum(map(letters.count, "EFIJLOPQXZ*"))
    # One stray letter in a long DNA sequence is an error to report, not a sign of a protein.
    return "dna" if 4 * plain >= 3 * len(letters) and 20 * only_in_proteins <= len(letters) else "protein"
