import fnmatch
import random
import re
import shutil
import subprocess
import warnings
from contextlib import suppress
from itertools import product
from pathlib import Path

import pytest

from pathgraph import PathgraphError
from pathgraph.automata import count_words, counter_example, words
from pathgraph_patterns import Finder, compile_pattern, read_patterns
from pathgraph_seq import read_sequences

AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"


def listed(pattern, syntax="regex", letters=None, length=3):
    return ["".join(word) for word in words(compile_pattern(pattern, syntax, letters), length)]


def test_known_languages():
    known = {
        "0*": ",0,00,000",
        "0*|1*": ",0,1,00,11,000,111",
        "0*1": "1,01,001",
        "0|1": "0,1",
        "(0|1)0*": "0,1,00,10,000,100",
        "1(0|1)*1|1": "1,11,101,111",
        "(01)+": "01",
    }
    assert {pattern: ",".join(listed(pattern, letters="01")) for pattern in known} == known


@pytest.mark.parametrize(
    ("pattern", "syntax", "regex"),
    [
        ("1 (0+1)* 1 + 1", "textbook", "1([01]*1)?"),
        ("(a + ε)·b** + ∅a + ()", "textbook", "a?b*"),
        (r"a\+b", "textbook", "a[+]b"),
        ("gU[RC]N(1,2)w{2}", "iupac", "GT[ACG][ACGT]{1,2}[AT]{2}"),
        (
            "<M-x(0,2)-{P}-[ST](2)-[G>].",
            "prosite",
            f"M[{AMINO_ACIDS}]{{0,2}}[{AMINO_ACIDS.replace('P', '')}][ST]{{2}}G?",
        ),
        ("BZ>", "prosite", "[DN][EQ]"),
        ("^a$|b^c|(?P<name>d)\\b", "regex", "a|d"),
    ],
)
def test_each_syntax_says_what_a_regex_says(pattern, syntax, regex):
    assert counter_example(compile_pattern(pattern, syntax), compile_pattern(regex)) is None


@pytest.mark.parametrize("pattern", ["a?b", "*a*", "[a-b]*[!a]", "[*]-", "[a-]?"])
def test_wildcards_equal_fnmatch(pattern):
    candidates = ("".join(word) for size in range(4) for word in product("ab*-", repeat=size))
    assert listed(pattern, "wildcard", "ab*-") == fnmatch.filter(candidates, pattern)


@pytest.mark.parametrize(
    "pattern",
    ["[]a]", "[^]a]", "[a-]", "[-a]", "[a-c-e]", r"[\]\\]", r"[\d\s]", r"[^\W_]", r"\x41|\u0042|\t", r"\S", "]|}"],
)
def test_sets_and_escapes_equal_re(pattern):
    letters = [chr(point) for point in range(128)]
    assert listed(pattern, letters=letters) == [x for x in letters if re.fullmatch(pattern, x, re.ASCII)]


def test_named_sets():
    assert listed("[[:upper:][:digit:]]", letters="aZ:7[") == ["Z", "7"]


def test_counting_words_without_a_site():
    """GAATTC cannot overlap itself, so those without it follow a(n) = 4 a(n - 1) - a(n - 6)."""
    without = [4**n for n in range(6)]
    while len(without) <= 80:
        without.append(4 * without[-1] - without[-6])
    assert count_words(compile_pattern(".*GAATTC.*", letters="ACGT"), 80) == 4**80 - without[80]


@pytest.mark.parametrize(
    ("pattern", "syntax", "message"),
    [
        (r"(a)\1", "regex", "1:4: a back-reference"),
        ("(?P<x>a)(?P=x)", "regex", "1:9: a back-reference"),
        ("a(?=b)", "regex", "1:2: a look-ahead"),
        ("a(?!b)", "regex", "a look-ahead"),
        ("(?<=a)b", "regex", "a look-behind"),
        ("(?<!a)b", "regex", "a look-behind"),
        ("(?i)a", "regex", "--ignore-case"),
        ("a+?", "regex", "a lazy count"),
        ("a{3,2}", "regex", "from 3 down to 2"),
        ("a{" + "9" * 5000 + "}", "regex", "far too large"),
        ("(a{1000}){1000}", "regex", "1:10: with its counts written out"),
        ("a" * 100_001, "regex", "the limit is 100,000"),
        ("(ab", "regex", "1:4: the pattern ends too early"),
        ("ab)", "regex", r"1:3: unexpected '\)'"),
        ("*a", "regex", r"1:1: unexpected '\*'"),
        ("[z-a]", "regex", "z-a is not a range"),
        (r"[\d-z]", "regex", "is not a range"),
        (r"\q", "regex", "unknown escape"),
        ("[[:uper:]]", "regex", "did you mean"),
        ("a+", "textbook", "ends too early"),
        ("ACGX", "iupac", "1:4: unexpected 'X'"),
        ("A-[ST-G", "prosite", "1:6: unexpected '-'"),
        ("[ab", "wildcard", "ends too early"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_are_named_and_placed(pattern, syntax, message):
    with pytest.raises(PathgraphError, match=message):
        compile_pattern(pattern, syntax)


@pytest.mark.parametrize("syntax", ["regex", "textbook", "iupac", "prosite", "wildcard"])
def test_random_text_is_a_pattern_or_our_error(syntax):
    rng, accepted = random.Random(syntax), 0
    pieces = [*"AAAACCNx()[]{}<>^$|*+?.-,\\!: 02é", "(2)", "{0}", "(0,1)", "[AC]", "(?", r"\b", r"\W"]
    for _ in range(600):
        pattern = "".join(rng.choices(pieces, k=rng.randint(1, 5)))
        with suppress(PathgraphError):
            found, accepted = Finder(pattern, syntax, overlap=True).find("CAACxN-0"), accepted + 1
            if syntax == "regex":
                with warnings.catch_warnings(action="ignore"):
                    assert all(re.compile(pattern).match("CAACxN-0", match.start) for match in found), pattern
    assert accepted > 10


def fuzzpro(pattern, path, mismatches):
    """The fewest mismatches and then the last end, for each record and start."""
    command = ["fuzzpro", path, "-pattern", pattern, "-pmismatch", str(mismatches), "-rformat", "excel", "-filter"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    rows = [line.split("\t") for line in lines if not line.startswith("SeqName")]
    found = sorted((-int(row[-1].replace(".", "0")), int(row[2]), row[0], int(row[1]) - 1) for row in rows)
    return {(name, start): (end, -errors) for errors, end, name, start in found}


def check_with_fuzzpro(pattern, proteins, mismatches=0):
    Path("p.fa").write_text("".join(f">{name}\n{letters}\n" for name, letters in proteins.items()))
    finder = Finder(pattern, "prosite", mismatches=mismatches)
    found = {(name, m.start): (m.end, m.errors) for name, letters in proteins.items() for m in finder.find(letters)}
    assert found and found == fuzzpro(pattern, "p.fa", mismatches)


needs_emboss = pytest.mark.skipif(not shutil.which("fuzzpro"), reason="install Debian's emboss")


@needs_emboss
@pytest.mark.parametrize(
    ("pattern", "mismatches"),
    [
        ("N-{P}-[ST]-{P}", 0),
        ("[RK](2)-x-[ST].", 1),
        ("C-x(2,4)-C-x(3)-[LIVMFYWC]", 0),
        ("<[ACDEFG]-x-{K}", 0),
        ("[KRHQSA]-x-{E}>", 0),
        ("W-x(1,3)-C-C-H", 1),
    ],
)
def test_prosite_equals_fuzzpro(folder, pattern, mismatches):
    rng = random.Random(3)
    check_with_fuzzpro(pattern, {f"p{n}": "".join(rng.choices(AMINO_ACIDS, k=300)) for n in range(30)}, mismatches)


@needs_emboss
def test_a_real_entry_equals_fuzzpro_on_real_kinases(folder, data):
    (entry,) = read_patterns(data / "motifs/prosite/ps00107.txt")
    kinases = read_sequences(data / "profiles/Pkinase.sto")
    check_with_fuzzpro(entry.text, {f"p{n}": record.letters.upper() for n, record in enumerate(kinases)})
