"""From a pattern's text to its tree, with a Lark grammar for each syntax."""

import re
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedToken, v_args

from pathgraph import PathgraphError, Place, registered, suggest
from pathgraph_patterns.reading import Pattern
from pathgraph_patterns.syntax import ANY, WORD, Anchor, Chain, Choice, Letters, Node, Repeat

MAX_SIZE = 100_000
"""The limit on a pattern's text, and on its letters and operators when its counts are written out."""

_HINTS = {
    "literal": "",
    "iupac": "IUPAC patterns have ACGTU, RYSWKM, BDHVN, sets such as [AT] and counts such as N(2,4)",
    "prosite": "PROSITE patterns look like <M-x(2,4)-[ST]-{P}",
    "regex": "write \\ before any of \\ . | * + ? ^ $ ( ) [ { that stands for itself",
    "textbook": "textbook expressions have letters, + for union, * and brackets; ε is the empty word",
    "wildcard": "wildcards are ? for a letter, * for a run and [...] for a set; write \\ before one that is a letter",
}
_NAMED_SETS = {
    f"[:{name}:]": Letters.between(ends)
    for name, ends in {
        "alnum": "09AZaz",
        "alpha": "AZaz",
        "blank": "\t\t  ",
        "digit": "09",
        "lower": "az",
        "punct": "!/:@[`{~",
        "space": "\t\r  ",
        "upper": "AZ",
        "xdigit": "09AFaf",
    }.items()
}
_ESCAPED_SETS = {"d": _NAMED_SETS["[:digit:]"], "s": _NAMED_SETS["[:space:]"], "w": WORD}
_ESCAPED_LETTERS = {"n": "\n", "t": "\t", "r": "\r", "f": "\f", "v": "\v"}
_START, _END = Anchor("start"), Anchor("end")
_ANCHORS = {"^": _START, "A": _START, "b": Anchor("word edge"), "B": Anchor("no word edge")}
_NOT_REGULAR = {
    r"\\.|\(\?P=": "a back-reference",
    r"\(\?[=!]": "a look-ahead",
    r"\(\?<[=!]": "a look-behind",
    r"\(\?>": "an atomic group",
    r"\(\?\(": "a conditional group",
    r"\(\?[R0-9&]": "a recursive group",
}


def check_syntax(syntax: str) -> None:
    if syntax not in _HINTS:
        raise PathgraphError(f"unknown syntax {syntax!r}", hint=suggest(syntax, _HINTS))


def parse(pattern: Pattern, syntax: str) -> Node:
    """The tree of a pattern. An error shows the pattern, with a caret under the fault."""
    check_syntax(syntax)
    text, place = pattern.text, pattern.place or Place("pattern", 1)
    if len(text) > MAX_SIZE:
        raise PathgraphError(f"the pattern has {len(text):,} characters, and the limit is {MAX_SIZE:,}", place)
    if syntax == "literal":
        return Chain([_letter(letter) for letter in text])
    try:
        root: Any = _parser(syntax).parse(text)
        _check_size(root, 0, len(text))
        return root  # type: ignore[no-any-return]
    except UnexpectedCharacters as error:
        fault = _Fault(f"unexpected {error.char!r}", error.pos_in_stream or 0, 1, _HINTS[syntax])
    except UnexpectedToken as error:
        if error.token.type == "$END":
            fault = _Fault("the pattern ends too early", len(text), 1, _HINTS[syntax])
        else:
            fault = _Fault(f"unexpected {error.token[0]!r}", error.token.start_pos or 0, 1, _HINTS[syntax])
    except _Fault as error:
        fault = error
    cause, at, width, hint = fault.args
    raise PathgraphError(cause, replace(place, column=at + 1, width=width, text=text), hint)


class _Fault(Exception):
    """A cause, the offset and width of its place in the pattern, and a hint."""


def _fault(cause: str, token: Token, hint: str | None = None) -> _Fault:
    return _Fault(cause, token.start_pos, len(token), hint)


def _check_size(node: Node, at: int | None, width: int) -> Node:
    if node.size > MAX_SIZE:
        cause = f"with its counts written out, the pattern has over {MAX_SIZE:,} letters and operators"
        raise _Fault(cause, at, width, "use smaller counts, or one without an upper limit")
    return node


@cache
def _parser(syntax: str) -> Lark:
    grammar = files("pathgraph_grammars").joinpath(f"{syntax}.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", transformer=_Builder(), maybe_placeholders=False)


@cache
def _letter(letter: str) -> Letters:
    return Letters.of(letter)


@cache
def _bases(codes: str) -> Letters:
    """Every letter that can only be one of the bases that `codes` stand for."""
    dna = registered("alphabets").require("dna")
    allowed = {base for code in dna.canonical(codes) for base in dna.extra.get(code, code)}
    return Letters.of("".join(code for code in dna.letters if allowed.issuperset(dna.extra.get(code, code))))


def _escaped(token: Token) -> Letters:
    name = token[1:]
    if name.lower() in _ESCAPED_SETS:
        return replace(_ESCAPED_SETS[name.lower()], negated=name.isupper())
    if len(name) > 1:
        return _letter(chr(int(name[1:], 16)))
    if name.isascii() and name.isalnum() and name not in _ESCAPED_LETTERS:
        raise _fault(f"unknown escape {token}", token, r"the escapes are \d \s \w \D \S \W \t \xHH \uHHHH \b \B")
    return _letter(_ESCAPED_LETTERS.get(name, name))


@v_args(inline=True)
class _Builder(Transformer[Token, Node]):
    """One method for each rule of the grammars. The parser calls them as it goes, so depth is no trouble."""

    def choice(self, *parts: Node) -> Node:
        return parts[0] if len(parts) == 1 else Choice(list(parts))

    def sequence(self, *parts: Node) -> Node:
        return parts[0] if len(parts) == 1 else Chain(list(parts))

    def repeat(self, part: Node, count: Token) -> Node:
        if len(count) > 1 and count[-1] in "?+":
            cause = f"a {'lazy' if count[-1] == '?' else 'possessive'} count is not supported"
            raise _fault(cause, count, "a match is always the longest; narrow what is repeated, as in [^x]*x")
        low, comma, high = {"*": "0,", "+": "1,", "?": "0,1"}.get(count, count[1:-1]).partition(",")
        if max(len(low), len(high)) > 9:
            raise _fault("this count is far too large", count)
        least = int(low or 0)
        most = int(high) if high else None if comma else least
        if most is not None and most < least:
            raise _fault(f"a count cannot run from {least} down to {most}", count)
        return _check_size(Repeat(part, least, most), count.start_pos, len(count))

    def letter(self, token: Token) -> Letters:
        if token == r"\n":
            raise _fault("a match cannot cross a line break", token, "^ and $ match at the ends of a line")
        return self.member(token)

    def member(self, token: Token) -> Letters:
        if token.type == "NAMED_SET" and token not in _NAMED_SETS:
            raise _fault(f"unknown set {token}", token, suggest(token, _NAMED_SETS))
        return _escaped(token) if token.type == "ESCAPE" else _NAMED_SETS.get(token) or _letter(token[-1])

    def range(self, first: Token, last: Token) -> Letters:
        (low, _), (_, high) = ends = [self.member(token).members()[0] for token in (first, last)]
        if high <= low or any(past - point > 1 for point, past in ends):
            cause = f"{first}-{last} is not a range of letters"
            raise _Fault(cause, first.start_pos, len(first) + 1 + len(last), "put a plain '-' first or last")
        return Letters(((low, high),))

    def set(self, opening: Token, *rest: Letters) -> Letters:
        return Letters(tuple(pair for member in rest[:-1] for pair in member.members()), negated=len(opening) > 1)

    def any(self) -> Node:
        return ANY

    def any_run(self) -> Node:
        return Repeat(ANY, 0, None)

    def empty_word(self) -> Node:
        return Chain([])

    def nothing(self) -> Node:
        return Letters(())

    def anchor(self, token: Token) -> Node:
        return _ANCHORS.get(token[-1], _END)

    def first(self) -> Node:
        return _START

    def last(self) -> Node:
        return _END

    def refused(self, token: Token) -> Node:
        for spelling, name in _NOT_REGULAR.items():
            if re.fullmatch(spelling, token):
                raise _fault(f"{name} is not supported", token, "patterns run as finite automata, in linear time")
        raise _fault("flags and special groups are not supported", token, "for (?i), use --ignore-case")

    def bases(self, *codes: Token) -> Node:
        return _bases("".join(codes))

    def residues(self, *tokens: Token) -> Node:
        """B and Z also stand for the two residues that each may be. No set but one that names it holds a stop."""
        written = "".join(tokens).upper()
        named = written.replace("B", "BDN").replace("Z", "ZEQ").replace("<", "").replace(">", "")
        letters = Letters.of("*", negated=True) if "X" in named else Letters.of(named)
        return self.choice(letters, *[_START] * ("<" in written), *[_END] * (">" in written))

    def other_residues(self, *tokens: Token) -> Node:
        return Letters.of("".join(tokens).upper() + "*", negated=True)
