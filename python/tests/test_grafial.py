"""The module that stands in for Grafial's package."""

import math

import networkx
import pytest

import baygraph
from baygraph import grafial

SOURCE = """
schema Works { node Tank { level: Real } node Pump { heat: Real  serial: String } edge PIPE { } edge FEEDS { } edge DRAINS { } }
belief_model Beliefs on Works {
  node Tank { level ~ Gaussian(mean = 0, precision = 1) }
  node Pump { heat ~ Gaussian(mean = 10, precision = 4) }
  edge PIPE { exist ~ Bernoulli(prior = 0.5, weight = 2) }
  edge FEEDS { exist ~ Categorical(group_by = source, prior = uniform, pseudo_count = 2) }
  edge DRAINS { exist ~ Categorical(group_by = destination, prior = uniform, pseudo_count = 2) }
}
evidence Readings on Beliefs {
  Tank { south { level: 3 }, north { level: 1 }, 7 { } }
  Pump { p { } }
  PIPE(Tank -> Tank) { north -> south; south -/> north }
  choose edge FEEDS(Pump(p), Tank(south))  choose edge FEEDS(Pump(p), Tank(south))  choose edge FEEDS(Pump(p), Tank(north))
  choose edge DRAINS(Tank(north), Pump(p))  choose edge DRAINS(Tank(south), Pump(p))
}
evidence Spare on Beliefs { Tank { west { level: 2 } } }
rule Cut on Beliefs { pattern (A:Tank)-[e:PIPE]->(B:Tank) where prob(e) < 0.5 => { delete e } }
rule Weld on Beliefs { pattern (A:Tank)-[e:PIPE]->(B:Tank) where prob(e) > 0.5 => { force_present e } }
flow Survey on Beliefs {
  metric tanks = nodes(Tank) |> count()
  graph g = from_evidence Readings
  export g as "works"
  export_metric tanks as "size"
}
flow Other on Beliefs { graph g = from_evidence Spare  metric tanks = nodes(Tank) |> count() }
flow Repair on Beliefs {
  import_metric size as size  import_metric tanks as before
  graph old = from_graph "works"
  graph new = old |> infer_beliefs |> apply_rule Cut |> apply_rule Weld
  metric total = size + before
  export new as "repaired"
}
flow Orphan on Beliefs { graph g = from_graph "nothing" }
flow Empty on Beliefs { graph g = from_evidence Spare  metric heat = nodes(Pump) |> avg(by = E[node.heat]) }
"""
#: The ids of the nodes. Labels sort first, and integers come before strings.
P, SEVEN, NORTH, SOUTH = "0123"


@pytest.fixture(scope="module")
def program():
    return grafial.compile(SOURCE)


@pytest.fixture(scope="module")
def survey(program):
    return grafial.run_flow(program, "Survey")


@pytest.fixture(scope="module")
def graph(survey):
    return survey.get_graph("works")


def test_a_program_lists_its_blocks_as_written():
    program = baygraph.grafial.compile("""
        // schema Commented { }
        schema /* one */ Z { node schema { } }  /* belief_model Hidden on Z { } */
        note("schema Quoted { \\" {").  # it's
        schema A { }
        belief_model Y on Z { }  belief_model B
          on A { }
        flow Second on Y { }  flow First on Y { }""")
    assert program.get_schema_names() == ["Z", "A"]
    assert program.get_belief_model_names() == ["Y", "B"]
    assert program.get_flow_names() == ["Second", "First"]


@pytest.mark.parametrize("source", ["schema {", "belief_model M on Nothing { }"])
def test_a_refused_program_is_a_value_error(source):
    with pytest.raises(ValueError, match="<program>:1") as caught:
        grafial.compile(source)
    assert isinstance(caught.value.__cause__, baygraph.ProgramError)


@pytest.mark.parametrize("flow", ["Missing", "Orphan", "Empty"])
def test_a_failed_run_is_a_runtime_error(program, flow):
    with pytest.raises(RuntimeError) as caught:
        grafial.run_flow(program, flow)
    assert isinstance(caught.value.__cause__, baygraph.Error)


def test_a_context_has_floats_and_graphs(survey):
    assert [(name, repr(value)) for name, value in survey.metrics.items()] == [
        ("tanks", "3.0"),
        ("size", "3.0"),
    ]
    assert survey.get_metric("size") == 3
    assert survey.graphs == {"works": survey.get_graph("works")}
    assert survey.get_graph("g") is survey.get_metric("g") is None
    assert survey.inference_diagnostics == []


def test_a_later_flow_inherits_and_imports(program, survey):
    other = grafial.run_flow_with_context(program, "Other", survey)
    assert (other.metrics, other.graphs) == ({"tanks": 1, "size": 3}, {})
    repair = grafial.run_flow_with_context(program, "Repair", ctx=other)
    assert (repair.metrics, list(repair.graphs)) == ({"tanks": 1, "size": 3, "total": 4}, ["repaired"])
    (diagnostic,) = repair.inference_diagnostics
    assert (diagnostic["flow"], diagnostic["graph"], diagnostic["variable_count"]) == ("Repair", "new", 2)
    assert survey.metrics == {"tanks": 3, "size": 3}


def test_nodes_are_numbered_in_node_order(graph):
    assert [(node.id, node.name, node.label) for node in graph.nodes()] == [
        (P, "p", "Pump"),
        (SEVEN, "7", "Tank"),
        (NORTH, "north", "Tank"),
        (SOUTH, "south", "Tank"),
    ]
    assert [(node.id, node.E("level"), node.Var("level")) for node in graph.nodes(label="Tank")] == [
        (SEVEN, 0, 1),
        (NORTH, 0.5, 0.5),
        (SOUTH, 1.5, 0.5),
    ]


def test_a_node_has_only_its_posteriors(graph):
    (pump,) = graph.nodes("Pump")
    assert [pump.has_attr(name) for name in ("heat", "level", "serial")] == [True, False, False]
    with pytest.raises(RuntimeError, match="`level`"):
        pump.E("level")


def test_edges_have_the_ids_and_names_of_their_ends(graph):
    pipes = graph.edges(edge_type="PIPE")
    assert [(it.src, it.dst, it.src_name, it.dst_name, it.prob, it.forced_state) for it in pipes] == [
        (NORTH, SOUTH, "north", "south", 2 / 3, None),
        (SOUTH, NORTH, "south", "north", 1 / 3, None),
    ]
    assert {(it.type, it.is_competing(), it.is_independent()) for it in graph.edges()} == {
        ("PIPE", False, True),
        ("FEEDS", True, False),
        ("DRAINS", True, False),
    }


def test_a_forced_edge_says_so(program, survey):
    repaired = grafial.run_flow_with_context(program, "Repair", survey).graphs["repaired"]
    assert [edge.forced_state for edge in repaired.edges("PIPE")] == ["present", "absent"]


def test_a_group_has_a_winner_only_by_a_clear_lead(graph):
    drains, feeds = graph.competing_groups()
    assert (feeds.source_node, feeds.edge_type, feeds.categories) == (P, "FEEDS", [NORTH, SOUTH])
    assert feeds.probabilities == feeds.prob_vector() == [2 / 5, 3 / 5]
    assert (feeds.winner(), feeds.winner(None), feeds.winner(epsilon=0.25)) == (SOUTH, SOUTH, None)
    assert (drains.source_node, drains.categories, drains.winner()) == (P, [NORTH, SOUTH], None)
    assert drains.entropy == pytest.approx(math.log(2))
    assert graph.competing_groups(edge_type="FEEDS") == [feeds]


def test_an_unknown_name_selects_nothing(graph):
    assert graph.nodes("Valve") == graph.edges("WIRE") == graph.competing_groups("PIPE") == []


def test_frames_have_grafials_columns(graph):
    nodes, edges = graph.to_pandas()
    assert list(nodes.columns) == ["id", "label", "heat_mean", "heat_var", "level_mean", "level_var"]
    assert list(nodes.iloc[0].dropna()) == [P, "Pump", 10, 0.25]
    assert list(edges.columns) == ["src", "dst", "type", "prob", "forced_state"]
    assert list(edges.iloc[-1].dropna()) == [SOUTH, NORTH, "PIPE", 1 / 3]


def test_an_empty_graph_keeps_its_columns():
    source = "schema S { } belief_model M on S { } evidence E on M { } flow F on M { graph g = from_evidence E export g }"
    nodes, edges = grafial.run_flow(grafial.compile(source), "F").graphs["g"].to_pandas()
    assert (nodes.shape, edges.shape) == ((0, 2), (0, 5))


def test_networkx_drops_the_edges_below_a_threshold(graph):
    whole = graph.to_networkx()
    assert type(whole) is networkx.MultiDiGraph
    assert whole.number_of_edges() == 6
    assert whole.nodes[NORTH] == {"id": NORTH, "label": "Tank", "level_mean": 0.5, "level_var": 0.5}
    likely = graph.to_networkx(threshold=0.6)
    assert list(likely) == [P, SEVEN, NORTH, SOUTH]
    assert list(likely.edges(data="type")) == [(P, SOUTH, "FEEDS"), (NORTH, SOUTH, "PIPE")]


def test_each_kind_of_observation_counts(program):
    seen = grafial.Evidence("Today", model="Beliefs")
    seen.observe_numeric(node_type="Tank", node_id="7", attr="level", value=4)
    seen.observe_edge("Tank", "north", "PIPE", "Tank", "south", present=True)
    seen.observe_edge("Tank", "south", "PIPE", "Tank", "north", False)
    seen.observe_edge_chosen("Pump", "p", "FEEDS", "Tank", "north")
    seen.observe_edge_unchosen("Pump", "p", "FEEDS", "Tank", "7")
    seen.observe_edge_forced_choice("Tank", "south", "DRAINS", "Pump", "p")
    graph = grafial.run_flow_with_evidence(program, "Survey", seen).graphs["works"]
    assert graph.nodes("Tank")[0].E("level") == 2
    assert [edge.prob for edge in graph.edges("PIPE")] == [3 / 4, 1 / 4]
    seven, north, south = graph.edges("FEEDS")
    assert seven.prob < north.prob == south.prob
    assert [edge.forced_state for edge in graph.edges("DRAINS")] == ["absent", "present"]


@pytest.mark.parametrize("block", ["Readings", "Beliefs"])
def test_evidence_joins_every_block_until_it_is_cleared(block):
    program = grafial.compile(SOURCE.replace("Readings", block))
    seen = grafial.Evidence(block, "Beliefs")
    seen.observe_numeric("Tank", "east", "level", 1.0)

    def tanks():
        return [
            grafial.run_flow_with_evidence(program, flow, seen).metrics["tanks"]
            for flow in ("Survey", "Other")
        ]

    assert tanks() == [4, 2]
    seen.clear()
    assert tanks() == [3, 1]


@pytest.mark.parametrize(
    ("model", "attribute", "cause"), [("Belief", "level", "`Belief`"), ("Beliefs", "depth", "`depth`")]
)
def test_no_observation_is_dropped_in_silence(program, model, attribute, cause):
    seen = grafial.Evidence("Today", model)
    seen.observe_numeric("Tank", "north", attribute, 1.0)
    with pytest.raises(RuntimeError, match=cause):
        grafial.run_flow_with_evidence(program, "Survey", seen)


@pytest.mark.parametrize(
    ("call", "argument"),
    [
        (lambda _: grafial.run_flow(baygraph.Program(), "Survey"), "program"),
        (lambda it: grafial.run_flow_with_context(it, "Survey", baygraph.Context()), "ctx"),
        (lambda it: grafial.run_flow_with_evidence(it, "Survey", baygraph.Evidence("Readings")), "evidence"),
        (lambda _: grafial.Evidence("E", "M").observe_numeric("Tank", "a", "level", "3"), "value"),
        (
            lambda _: grafial.Evidence("E", "M").observe_edge("Tank", "a", "PIPE", "Tank", "b", None),
            "present",
        ),
    ],
)
def test_an_argument_of_the_wrong_type_is_named(program, call, argument):
    with pytest.raises(TypeError, match=f"`{argument}`"):
        call(program)


def test_a_warning_points_at_the_caller():
    with pytest.warns(baygraph.BaygraphWarning) as caught:
        grafial.run_flow(grafial.compile(f"{SOURCE} p(X) :- p(X)."), "Survey")
    assert [(it.message.code, it.filename) for it in caught] == [("empty_predicate", __file__)] * 2
