"""The other strand of DNA and RNA."""

_LETTERS, _COMPLEMENTS = "ACGTURYKMBDHV", "TGCAAYRMKVHDB"
_DNA, _RNA = (
    str.maketrans(_LETTERS + _LETTERS.lower(), paired + paired.lower())
    for paired in (_COMPLEMENTS, _COMPLEMENTS.replace("T", "U"))
)


def reverse_complement(letters: str) -> str:
    """The other strand, with IUPAC codes complemented too. Case is kept, and so is any other character. O(n).

    Letters with U and without T are RNA, where A pairs with U.

    >>> reverse_complement("AACgtRN"), reverse_complement("AACGU")
    ('NYacGTT', 'ACGUU')
    """
    is_rna = ("U" in letters or "u" in letters) and not ("T" in letters or "t" in letters)
    return letters.translate(_RNA if is_rna else _DNA)[::-1]
