"""What programs write into the labels and comments of nodes."""

import re
from collections.abc import Iterable

_SUPPORT = re.compile(r"\s*((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?0?\d{1,2})?)(?:/[\d.]+)*\s*", re.ASCII)
_SUPPORT_KEYS = ("B", "posterior", "prob", "support", "bootstrap")
_BEAST_ENTRY = re.compile(r"""([^=,]+)(?:=(\{(?:[^{}]|\{[^{}]*\})*\}|"[^"]*"|[^,]*))?""")


def annotations(comments: Iterable[str]) -> dict[str, str]:
    """The entries of `&&NHX:key=value:...` and `&key=value,...`.

    >>> annotations(["&&NHX:S=human:B=90", '&range={1,2},note="a, b"', "plain"])
    {'S': 'human', 'B': '90', 'range': '{1,2}', 'note': 'a, b'}
    """
    found: dict[str, str] = {}
    for comment in comments:
        if comment.startswith("&&NHX"):
            found.update(entry.partition("=")[::2] for entry in comment.split(":")[1:] if entry)
        elif comment.startswith("&"):
            found.update((key.strip(), value.strip('"')) for key, value in _BEAST_ENTRY.findall(comment[1:]))
    return found


def support(label: str, comments: tuple[str, ...]) -> float | None:
    """A label or comment that is a number (the first of IQ-TREE's `80/95`), or an annotation that is a support.

    >>> support("95", ()), support("", ("98",)), support("Aves", ("&posterior=0.5",)), support("Aves", ())
    (95.0, 98.0, 0.5, None)
    """
    texts = [label, *comments]
    if comments:
        entries = annotations(comments)
        texts += [entries[key] for key in _SUPPORT_KEYS if key in entries]
    return next((float(match[1]) for match in map(_SUPPORT.fullmatch, texts) if match), None)
