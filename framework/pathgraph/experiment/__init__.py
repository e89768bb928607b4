"""Experiments: one task, run for each variant of a spec, and the variants compared.

    spec --> runner --> statistics --> folder (tables, run.json, and `report` with its `plots`)

`task` is the command `pathgraph run` on top of these.
"""
