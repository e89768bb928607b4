import math
import pickle
from pathlib import Path

import numpy as np
import pytest
from Bio.Align import substitution_matrices
from hypothesis import given, settings
from hypothesis import strategies as st

from pathgraph import PathgraphError
from pathgraph.scheme import Matrix, Scheme
from pathgraph.scheme.gaps import cheapest_division

HEAD = "alphabet dna\nscore(a, b) = 1\n"


def gaps(expression, longest=3, extra=""):
    return Scheme.from_text(f"{HEAD}{extra}\ngap(k) = {expression}", "x").gap_costs("insertion", longest)[1:].tolist()


@pytest.mark.parametrize(
    "expression",
    [
        *("1 + 2 * k - 3 / 4", "-k ^ 2", "2 ^ -k", "2 ^ k ^ 2", "k - 1 - 1", "12 / k / 2", "- - k", "+k * -2"),
        *("1 < k <= 2", "not k == 2", "k > 1 and k < 3 or k == 1", "not k > 1 and k > 0", "2 * (k != 2)"),
        *("min(k, 2, 3) + max(1.5, k)", "abs(2 - k)", "floor(k / 2) + ceil(k / 2)", "round(k + .5)"),
        *("sqrt(k) + exp(k) + log(k) + log2(k)", "1e-3 * k + 2.", "inf * k", "min(inf, k)", '"C" not in "AG"'),
    ],
)
def test_expressions_mean_what_they_do_in_python(expression):
    expected = [float(eval(expression.replace("^", "**"), vars(math) | {"k": k})) for k in (1, 2, 3)]
    assert gaps(expression) == pytest.approx(expected)


def test_else_reaches_to_the_end():
    assert gaps("if k == 1 then 1 else 2 + 3") == [1, 5, 5]
    assert gaps("1 + (if k == 1 then 1 else 2) + 3") == [5, 6, 6]


def test_a_guard_protects_its_branch():
    assert gaps("if k > 1 then 1 / (k - 1) else 0") == [0, 1, 0.5]
    assert gaps("k == 1 or 1 / (k - 1) < 1") == [1, 0, 1]


def test_definitions_come_in_any_order_and_few_words_are_reserved():
    extra = "let twice(param) = let * param\nlet let = mode\nparam mode = gap - 1\nparam gap = 3\nparam índex = 0"
    assert gaps("twice(k) + índex", extra=extra) == [2, 4, 6]


def test_one_side_overrides_gap():
    scheme = Scheme.from_text(HEAD + "gap(k) = k\ndeletion(k) = 2 * gap(k)")
    assert [scheme.gap_costs(side, 2)[2] for side in ("insertion", "deletion")] == [2, 4]


def test_params_change_what_depends_on_them_and_pickle():
    scheme = Scheme.from_text(f"# One.\n# Two.\n{HEAD}param p = 2\nparam q = 2 * p\ngap(k) = q * k  # Not this.")
    changed = pickle.loads(pickle.dumps(scheme.with_params({"p": "5"})))
    assert (scheme.params, changed.params) == ({"p": 2, "q": 4}, {"p": 5, "q": 10})
    assert changed.description == "One. Two."


def test_letters_in_formulas_follow_the_alphabet():
    text = 'alphabet {}\nscore(a, b) = (a in "au") + 2 * compatible(a, b) + 4 * (a == b)\ngap(k) = k'
    assert Scheme.from_text(text.format("dna")).pair_scores("TRN", "TAN").tolist() == [[7, 1, 3], [0, 2, 2], [2, 2, 6]]
    assert Scheme.from_text(text.format("text")).pair_scores("aA", "a").tolist() == [[7], [0]]


def test_a_matrix_lends_its_wildcard_or_its_lowest_score(folder):
    blosum = substitution_matrices.load("BLOSUM62")
    assert Scheme.load("blosum62").pair_scores("UJB", "W").ravel().tolist() == [blosum[a, "W"] for a in "XXB"]
    (folder / "in").mkdir()
    Path("in/m.txt").write_text(
        "# rows are the query\n a c g t\n" + "".join(f"{x} 1 2 -7 {i}\n" for i, x in enumerate("acgt"))
    )
    Path("in/s.scheme").write_text('alphabet rna\nscore(a, b) = load("m.txt")[a, b]\ngap(k) = k')
    assert Scheme.load("in/s.scheme").pair_scores("CN", "UA").tolist() == [[1, 1], [-7, -7]]


@given(st.lists(st.sampled_from([-1.0, 0.0, 1.0, 2.0, 3.0, 7.0, 20.0, math.inf]), min_size=1, max_size=25))
@settings(derandomize=True, deadline=None, database=None)
def test_the_cheapest_division_is_that_of_the_definition(costs):
    expected = [0.0]
    for k in range(1, len(costs) + 1):
        expected.append(min(costs[part - 1] + expected[k - part] for part in range(1, k + 1)))
    assert cheapest_division(np.array([0.0, *costs])).tolist() == expected


def test_an_error_shows_file_line_caret_and_suggestion():
    with pytest.raises(PathgraphError) as caught:
        Scheme.from_text(HEAD + "param open = 1\ngap(k) = 1 + 2*(opne + k)", "gaps.scheme")
    assert str(caught.value).split("\n") == [
        "gaps.scheme:4:17: unknown name 'opne'",
        "  gap(k) = 1 + 2*(opne + k)",
        "                  ^^^^",
        "  did you mean 'open'?",
    ]


@pytest.mark.parametrize(
    ("lines", "place", "cause", "hint"),
    [
        ("gap(k) = 11 +", "3:14", "ends too early", "a number"),
        ("gap(k) = (1 + k", "3:16", "ends too early", "')' is missing"),
        ("gap(k) = 2k", "3:11", "unexpected 'k'", "2*k"),
        ("gap(k) = k ** 2", "3:13", "unexpected '*'", "'^'"),
        ("gap(k) = if k = 1 then 1 else 2", "3:15", "unexpected '='", "'=='"),
        ("gap(k) = if k > 1 then 1", "3:25", "ends too early", "'else' is missing"),
        ("gap(k) = 1 + if k > 1 then 1 else 2", "3:14", "unexpected 'if'", "brackets"),
        ("gap(k) = 'A'", "3:10", "unexpected", "double quotes"),
        ("parm x = 1", "3:8", "unexpected '='", "'param'"),
        ("open = 1", "3:6", "unexpected '='", "param open"),
        ("param in = 1", "3:7", "unexpected 'in'", "reserved"),
        ("gaap(k) = k", "3:1", "unknown statement", "'gap'"),
        ("gap(k, j) = k", "3:1", "another way", "gap(k) ="),
        ("gap(k) = k\ngap(k) = 2", "4:1", "given twice", "line 3"),
        ("gap(k) = k\ncost(a, b) = 1", "4:1", "both", "keep one"),
        ("gap(k) = k\nmode lokal", "4:6", "unknown mode", "'local'"),
        ("gap(k) = ln(k)", "3:10", "unknown function", "'log'"),
        ("gap(k) = log(k, 2)", "3:10", "takes 1 argument", "2"),
        ("gap(k) = f(k)\nlet f(x) = gap(x)", "", "defined by itself", "no recursion"),
        ("gap(k) = 1 / (k - 2)", "3:10", "division by zero when k = 2", "guard"),
        ("gap(k) = 1 + log(k - 1)", "3:14", "logarithm of zero when k = 1", "guard"),
        ("gap(k) = sqrt(2 - k)", "3:10", "not a number when k = 3", "guard"),
        ("gap(k) = 1e200 ^ k", "3:10", "overflows when k = 2", "'inf'"),
        ("gap(k) = 1e999", "3:10", "overflows", "'inf'"),
        ("gap(k) = inf - inf", "3:10", "not a number", "guard"),
        ("gap(k) = -inf", "3:10", "infinite reward", "write inf"),
        ('gap(k) = if k > 0 then 1 else "A"', "3:31", "a number must stand here", "compare"),
        ("gap(k) = BLOSUM62", "3:10", "this is a matrix", "matrix[a, b]"),
        ("gap(k) = BLOSUM26[k, k]", "3:10", "unknown name", "BLOSUM62"),
        ('gap(k) = load("no.txt")[k, k]', "3:15", "no matrix or file", "looked for"),
        ('gap(k) = hydropathy("?")', "3:10", "not an amino acid", "guard"),
        ("gap(k) = " + "+".join("k" * 3000), "3:1", "nested too deeply", "fewer"),
        ("insertion(k) = k", "", "no cost for deletions", "deletion(k)"),
    ],
)
def test_faults_are_placed_and_explained(lines, place, cause, hint):
    with pytest.raises(PathgraphError) as caught:
        Scheme.from_text(HEAD + lines, "x").gap_costs("deletion", 3)
    assert str(caught.value.place).startswith(f"x:{place}" if place else "x")
    assert cause in caught.value.cause and hint in caught.value.hint


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "names no alphabet"),
        ("alphabet protien", "unknown alphabet"),
        ('alphabet "aA"', "stands twice"),
        ("alphabet dna\nmode local\ncost(a, b) = 1\ngap(k) = k", "cannot be local"),
        ("alphabet protein\nscore(a, b) = NUC.4.4[a, b]\ngap(k) = k", "NUC.4.4 has no entry for 'E'"),
        (
            HEAD
            + "gap(k) = f30(k)\nlet f0(x) = x\n"
            + "".join(f"let f{n + 1}(x) = f{n}(f{n}(x))\n" for n in range(30)),
            "operations",
        ),
    ],
)
def test_faults_of_the_whole(text, cause):
    with pytest.raises(PathgraphError, match=cause):
        Scheme.from_text(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A C\nA 1 2\nC 1", "m:3: the row 'C' has 1 scores for 2 columns"),
        ("A C\nA 1 2\nA 1 2", "m:3: the row 'A' stands twice"),
        ("A C\n\nA 1 nan", "m:3: a score in the row 'A' must be a number"),
        ("# nothing", "m: this holds no matrix"),
    ],
)
def test_a_bad_matrix_names_its_line(folder, text, message):
    Path("m").write_text(text)
    with pytest.raises(PathgraphError, match=message):
        Matrix.read("m")


def test_published_matrix_files_read_as_biopython_reads_them(data):
    for path in sorted((data / "formats/matrices").iterdir()):
        ours, theirs = Matrix.read(path), substitution_matrices.read(path)
        assert (ours.columns, ours.values) == (tuple(theirs.alphabet), tuple(map(tuple, np.asarray(theirs))))


WORDS = [*'k a x 0 1 inf ( ) [ ] , + - * / ^ == < in not and if then else log min load BLOSUM62 "A" " = \n'.split(" ")]


@given(st.lists(st.sampled_from(WORDS), max_size=9))
@settings(derandomize=True, deadline=None, database=None, max_examples=400)
def test_any_text_gives_numbers_or_our_own_error(words):
    try:
        assert not np.isnan(gaps(" ".join(words))).any()
    except PathgraphError as error:
        assert error.place.line >= 4 and error.hint


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("score(a, b) = " + "(" * 201 + "1" + ")" * 201, "scheme:2:215: brackets are nested more than 200 deep"),
        ("score(a, b) = " + "1 + " * 30_000 + "1", "may have 100,000 characters"),
        ("start S\nend S\n" + "S -> S a / b : 1\n" * 501, "may have 500 moves"),
    ],
    ids=["brackets", "text", "moves"],
)
def test_limits(text, message):
    with pytest.raises(PathgraphError, match=message):
        Scheme.from_text("alphabet dna\n" + text)
