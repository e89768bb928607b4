"""The scheme language: a scoring model in a few lines of text.

    text --parser--> syntax --check--> Scheme --lower--> Model

`Scheme` is the way in. `Alphabet` and `Matrix` are what plugins supply to it.
"""

from pathgraph.scheme.alphabet import Alphabet, Letters
from pathgraph.scheme.matrix import Matrix
from pathgraph.scheme.scheme import Scheme

__all__ = ["Alphabet", "Letters", "Matrix", "Scheme"]
