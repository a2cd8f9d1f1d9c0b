"""A program is read in the dialect that the caller chooses."""

import pytest

import baygraph
from baygraph import datalog

#: The metric reads the graph above it in bgl's language, and the flow's last graph in Grafial's.
SOURCE = """
schema S { node N { x: Real } }
belief_model M on S { }
evidence One on M { observe N[1].x = 1.0 }
evidence Two on M { observe N[1].x = 1.0  observe N[2].x = 1.0 }
flow F on M { graph a = from_evidence One  metric n = count_nodes(label = N)  graph b = from_evidence Two }
"""


@pytest.mark.parametrize(
    ("name", "dialect", "nodes"), [("p.bg", None, 1), ("p.bg", "grafial", 2), ("p.grafial", "bgl", 1)]
)
def test_the_dialect_outranks_the_name_of_the_file(name, dialect, nodes, tmp_path):
    path = tmp_path / name
    path.write_text(SOURCE)
    for program in (
        baygraph.compile(SOURCE, path, dialect=dialect),
        baygraph.Program(SOURCE, path, dialect=dialect),
        datalog.parse(SOURCE, dialect=dialect),
        datalog.load(path, dialect=dialect),
    ):
        assert baygraph.run_flow(program).metrics["n"] == nodes


def test_an_unknown_dialect_is_refused():
    with pytest.raises(ValueError, match='"bgl", "grafial".* and not "prolog"'):
        baygraph.compile(SOURCE, dialect="prolog")
