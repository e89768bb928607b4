from pathgraph_extras.diagonal import Diagonal

from pathgraph.testing import check_solver


def test_the_solver_agrees_with_the_reference():
    assert check_solver(Diagonal, cases=20) == 20
