# `pathgraph run THIS_FILE` writes the tables and a report; --dry-run only checks it.
# `pathgraph accuracy --help` lists the arguments, and `pathgraph schema` describes them to an editor.
title: Which gap cost recovers simulated alignments best?
task: accuracy
with:
  simulate: 40            # or real alignments, as in `references: families/*.afa`
  mode: global
variants:                 # the first is the baseline
  affine: {scheme: blosum62}
  constant: {scheme: blosum62, set: {extend: 0}}
  # mine: {scheme: mine.scheme}    # `pathgraph new scheme` writes one
sweep:                    # a grid, crossed with the variants
  set.open: {from: 6, to: 18, step: 4}
seed: 1
