"""Finite automata over any alphabet, and scanning texts with them.

- `Nfa` and `Dfa` are the records. Each can `run` a word step by step.
- `determinise` and `minimise` change the form, and `union`, `star` and the like change the language.
- `counter_example`, `count_words`, `words` and `shortest_word` answer questions about languages; `dot` draws.
- `Scanner` streams a text through an automaton, and `Searcher` finds where its words stand in a text.

Every function takes either kind of automaton. Words are sequences of letters. Texts are arrays of letter codes, where
a letter's code is its index in the alphabet.
"""

from pathgraph.automata.dfa import Dfa
from pathgraph.automata.drawing import dot
from pathgraph.automata.language import count_words, counter_example, shortest_word, words
from pathgraph.automata.minimal import minimise
from pathgraph.automata.nfa import Nfa
from pathgraph.automata.operations import (
    complement,
    concatenation,
    difference,
    intersection,
    plus,
    reversal,
    star,
    union,
)
from pathgraph.automata.scanner import Hits, Scanner
from pathgraph.automata.searcher import Searcher
from pathgraph.automata.subsets import determinise

__all__ = [
    "Dfa",
    "Hits",
    "Nfa",
    "Scanner",
    "Searcher",
    "complement",
    "concatenation",
    "count_words",
    "counter_example",
    "determinise",
    "difference",
    "dot",
    "intersection",
    "minimise",
    "plus",
    "reversal",
    "shortest_word",
    "star",
    "union",
    "words",
]
