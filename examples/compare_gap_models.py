"""Write a gap model, look at one alignment under it, and compare it with affine gaps on the shipped families."""

from importlib.resources import files
from pathlib import Path
from statistics import fmean

from pathgraph.scheme import Scheme
from pathgraph_align import Aligner
from pathgraph_compare import accuracy

capped = Scheme.from_text(
    """
    # Affine gaps, but no gap costs more than `cap`.
    alphabet protein
    param cap = 40
    score(a, b) = BLOSUM62[a, b]
    gap(k) = min(11 + k, cap)
    """,
    name="capped",
)

print(Aligner(capped).align("MKVLAAGIVGLSEHHHHHHKW", "MKVLSAGIVGLSEKW"), end="\n\n")

families = sorted(Path(str(files("pathgraph_specs") / "data" / "pfam")).glob("*.afa"))
schemes = {"affine": Scheme.load("blosum62"), "cap 40": capped, "cap 20": capped.with_params({"cap": 20})}
for name, scheme in schemes.items():
    rows = accuracy(families, scheme=scheme).rows
    print(f"{name:8}recall {fmean(row['recall'] for row in rows):.3f}")
