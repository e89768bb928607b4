import pickle
import random
from contextlib import suppress

import dendropy
import numpy as np
import pytest

from pathgraph import PathgraphError, read_text
from pathgraph_trees import (
    Distances,
    Tree,
    TreeTable,
    consensus_tree,
    parse_tree,
    read_distances,
    read_trees,
    restrict,
    robinson_foulds,
    root_at_midpoint,
    sackin,
)

NEXUS = """#nexus [a [nested] comment; with 'a quote]
begin taxa; taxlabels ant 'b ee' cat; end;
BEGIN notes; text it's = 'tree x = (no;'; END;
Begin Trees;
  translate 1 cat, 2 'it''s', 3 ant,;
  tree * 'the first' [&lnP=-1.5] = [&R] ((1[&rate=2,range={1,2}]:[&x=1]0.5,2:1e-1)3:1,3:2);
end;
begin trees; utree second = (1,2,cat); end;
"""


def test_newick_as_programs_write_it():
    tree = parse_tree(
        "[&U] ( 'a, (b)''s':1 [&&NHX:S=x:B=7] ,\n(c_d, witches'-broom, e f)80/95:2.5E-1, (g,Gink\ngo):1[98])top;"
    )
    assert tree.taxa == ("a, (b)'s", "c_d", "witches'-broom", "e f", "g", "Ginkgo")
    assert [x for x in tree.supports if x] == [80, 98] and tree.annotations(1) == {"S": "x", "B": "7"}
    assert (tree.labels[0], tree.lengths[2], tree.rooted) == ("top", 0.25, False)
    again = parse_tree("[&U]" + tree.newick())
    assert again == tree == pickle.loads(pickle.dumps(tree))
    assert parse_tree("(,(,),);").taxa == ("",) * 4 and parse_tree("alone;").taxa == ("alone",)


def test_nexus_blocks_and_translate_tables(folder):
    (folder / "a.nex").write_text(NEXUS)
    first, second = trees = read_trees("a.nex")
    assert (first.name, first.rooted, first.labels) == ("the first", True, ("", "3", "cat", "it's", "ant"))
    assert first.annotations(2) == {"rate": "2", "range": "{1,2}", "x": "1"} and first.lengths[2:4] == (0.5, 0.1)
    assert (second.taxa, second.rooted, second.place.line) == (("ant", "b ee", "cat"), False, 8)
    (folder / "b.nex").write_text(text := "".join(TreeTable.of(trees).lines("nexus")))
    assert read_trees("b.nex") == trees
    theirs = dendropy.TreeList.get(data=text, schema="nexus")
    assert [tuple(tip.taxon.label for tip in tree.leaf_node_iter()) for tree in theirs] == [t.taxa for t in trees]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(a,(b,c);", r":1:9: a '\)' is missing"),
        ("(a,b));", r":1:6: this '\)' closes nothing"),
        ("(a,b),c;", "outside all brackets"),
        ("(a,b)\n(c,d)", ":2:1: a ';' is missing"),
        ("((a,b)(c,d));", "a ',' is missing"),
        ("(a:1,\nb:x);", ":2:3: a branch length must be a number, not 'x'"),
        ("(a:nan,b);", "must be a number"),
        ("(a:1:2,b);", "already has a length"),
        ("(a,'b);", ":1:4: this quote is never closed"),
        ("(a,b[x[y]);", "comment is never closed"),
        ("(a,(b,c", "ends within a tree"),
        (">a\nACGT", "neither Newick nor NEXUS"),
        ("#NEXUS\nbegin trees; tree (a,b); end;", "'=' is missing"),
        ("#NEXUS\nbegin trees; translate 1 a 2 b; end;", "translate table"),
        ("#NEXUS\nbegin data; end;", "no trees"),
        (" \n", "empty"),
    ],
)
def test_faults_are_placed(text, message):
    with pytest.raises(PathgraphError, match=message):
        parse_tree(text)


def test_decimal_commas_get_a_note(caplog):
    parse_tree("(a:0,5,b:0,25);")
    assert "decimal commas" in caplog.text


@pytest.mark.parametrize("parents", [[0], [-1, -1], [-1, 2, 1], [-1, 5]])
def test_parents_must_make_a_tree(parents):
    size = len(parents)
    with pytest.raises(PathgraphError):
        Tree.from_parents(parents, [""] * size)
    with pytest.raises(PathgraphError):
        Tree(tuple(parents), ("",) * size, (None,) * size, ((),) * size)


def test_a_ladder_of_100_000_tips():
    size = 100_000
    text = "(" * (size - 1) + "t0:1" + "".join(f",t{k}:{k}):1" for k in range(1, size)) + ";"
    tree = parse_tree(text)
    assert tree.newick() == text and sackin(tree) == size * (size + 1) // 2 - 1
    assert robinson_foulds(tree, root_at_midpoint(tree)) == 0
    assert restrict(tree, ["t0", "t99999"]).newick() == "(t0:99999,t99999:99999):1;"
    assert len(consensus_tree([tree], rooted=True).parents) == 2 * size - 1


MATRICES = [
    "3\nant 0 1.5 2\nbee 1.5 0 3\ncat 2 3 0",
    "  3\nant\nbee 1.5\ncat 2\n   3\n",
    "3\nant 0\nbee 1.5 0\n\ncat 2 3 0\n",
    "3\nant 1.5 2\nbee 3\ncat\n",
    "3\nant       0 1,5 2\nbee       1,5 0 3\ncat       2 3 0",
    ",ant,bee,cat\nant,0,1.5,2\nBEE,1.5,0,3\ncat,2,3,0\n",
    'Distances, 2020\n\n"id";"ant";"bee";"cat";\ncat;2;3;0;\nant;0;1,5;2;\n;;;;\nbee;1,5;0;3;\n',
    "ant\tbee\tcat\nant\t\t\t\nbee\t1.5\t\t\ncat\t2\t3\t\n",
    "#id\tant\tbee\tcat\nant\t0\t1.5\t2\nbee\t1.5\t0\t3\ncat\t2\t3\t0\n",
    "ant,bee,cat\n0,1.5,2\n1.5,0,3\n2,3,0\n",
    '"ant" "bee" "cat"\n"ant" 0 1.5 2\n"bee" NA 0 3\n"cat" NA NA 0\n',
    "first\tsecond\tdistance\nant\tbee\t1.5\nant\tcat\t2\ncat\tbee\t3\n",
]


@pytest.mark.parametrize("text", MATRICES)
def test_matrices_as_people_save_them(folder, text):
    (folder / "m").write_text(text)
    matrix = read_distances("m")
    assert matrix.names == ("ant", "bee", "cat") and matrix.values.tolist() == [[0, 1.5, 2], [1.5, 0, 3], [2, 3, 0]]


def test_phylip_names_with_blanks(folder):
    (folder / "m").write_text("3\nSquir Monk\nsample 1  1\nCrab-E.Mac2 3\n")
    assert read_distances("m").names == ("Squir Monk", "sample 1", "Crab-E.Mac")
    (folder / "m").write_text("2\nMorelia spilota 0 1\nMorelia bredli 1 0\n")
    assert read_distances("m").names == ("Morelia spilota", "Morelia bredli")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3\na 0 1 2\nb 1 0 3\nc 2 3", "m:4: the row 'c' has 2 distances, not 3"),
        ("3\na 0 1 2\nb 1 0 x\nc 2 3 0", "m:3: a distance of 'b' must be a number, not 'x'"),
        ("9\na 0 1\nb 1 0", "promises 9 rows"),
        ("2\na 0 1\nb 2 0", "m: the distance from 'a' to 'b' is 1, but the way back is 2"),
        ("2\na 0 -1\nb -1 0", "below 0"),
        ("2\na 0 inf\nb inf 0", "is inf"),
        ("2\na 0 1\na 1 0", "'a' stands twice"),
        (",a,b\na,1,0.5\nb,0.5,1", "to itself is 1, not 0"),
        (",a,b\na,0,\nb,,0", "from 'a' to 'b' is missing"),
        (",a,b\na,0,1\nc,1,0", "m:3: the row 'c' has no column"),
        (",a,b,c,d\na,0,1,2,3\nb,1,0,1,1", "must be square"),
        ("0,1,2\n1,0,3\n2,3,0", "under a row of names"),
        ("hello", "not a matrix"),
    ],
)
def test_faulty_matrices(folder, text, message):
    (folder / "m").write_text(text)
    with pytest.raises(PathgraphError, match=message):
        read_distances("m")


@pytest.mark.parametrize(
    "names", [["=1+1", 'a,"b"', "c;d", "'-x"], ["1", "2", "3", "4"], ["a", "distance"], ["#1", "x"]]
)
def test_written_matrices_read_back(folder, any_tree, names):
    matrix = Distances(Distances.along(any_tree(names)).values / 7, names)
    for lines in (matrix.csv(), matrix.phylip()):
        (folder / "m").write_text("\n".join(lines))
        again = read_distances("m")
        assert again.names == matrix.names and np.array_equal(again.values, matrix.values)
    assert not any(cell.startswith("=") for line in matrix.csv() for cell in line.split(","))


def test_damaged_files_raise_only_our_error(folder):
    rng = random.Random(1)
    samples = [(read_trees, NEXUS), (read_trees, "((a:1,'b':2)9:1[&x=1],c);\n(a,b);")] * 6
    for reader, text in [*samples, *((read_distances, text) for text in MATRICES)] * 60:
        letters = list(text)
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(letters) + 1)
            letters[at : at + rng.randrange(4)] = rng.choices("()[]',:;=\n\t \"10.-e{é", k=rng.randrange(3))
        (folder / "f").write_text("".join(letters[: rng.choice([None, None, rng.randrange(len(text))])]))
        with suppress(PathgraphError):
            found = reader("f")
            assert reader is read_distances or all(parse_tree(f"[]{t.newick()}").labels == t.labels for t in found)


# Trees and tips, as the data's notes give them.
REAL = """Smith_2001_angiosperms.newick.gz 1 55473, Bininda-emonds_2007_mammals.newick 3 4510, GEBA.tree.newick 1 720,
hiv1.newick 1 193, pythonidae.mle.newick 1 33, APG_Angiosperms.nexus 1 1566, bird_orders.nex 1 23, apternodus.tre 26 30,
multitreeblocks.nex 9 8, cetaceans.raxml.bootstraps.trees 250 22, pythonidae.mb.run1.t 101 33, pythonidae.mb.con 2 33,
pythonidae.beast.summary.tre 1 33, beast_mcc.tree 1 15, Gq_nxs.tre 1 12, mtCDNA_timetree.nex 1 7, ADH.nhx 1 8,
compra.nhx 1 399, notung.nhx 1 24, RAxML_bipartitions.H3 1 64, RAxML_bipartitionsBranchLabels.H3 1 64,
song_mammals.424.gene.tre.gz 424 37, song_primates.424.gene.tre 424 14, bats.nex 1 658, int_node_labels.nwk 1 28,
ByteOrderMarkFile.nwk 1 3"""


@pytest.mark.parametrize(("name", "count", "tips"), [entry.split() for entry in REAL.split(",")])
def test_real_files(data, name, count, tips):
    trees, text = read_trees(data / "trees" / name), read_text(data / "trees" / name)
    assert (len(trees), len(trees[-1].tips)) == (int(count), int(tips))
    if len(text) < 100_000:
        schema = "nexus" if text.startswith("#NEXUS") else "newick"
        options = {"preserve_underscores": True, "suppress_leaf_node_taxa": schema == "newick"}
        text = text.replace("Gink\ngo", "Ginkgo")
        nodes = list(dendropy.TreeList.get(data=text, schema=schema, **options)[-1].preorder_node_iter())
        assert tuple(node.taxon.label if node.taxon else node.label or "" for node in nodes) == trees[-1].labels
        assert tuple(node.edge_length for node in nodes) == trees[-1].lengths


def test_real_supports(data):
    names = ("RAxML_bipartitions.H3", "RAxML_bipartitionsBranchLabels.H3", "Gq_nxs.tre")
    labelled, commented, bayesian = (read_trees(data / "trees" / name)[0] for name in names)
    assert labelled.supports == commented.supports and labelled.supports[1] == 98
    assert max(filter(None, bayesian.supports)) == 1
