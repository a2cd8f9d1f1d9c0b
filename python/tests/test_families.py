"""Gamma and Normal-Gamma distributions go wherever a Gaussian does."""

import pickle

import pandas
import pytest

import baygraph
from baygraph import (
    BeliefGraph,
    Beta,
    Context,
    DataError,
    Edge,
    Gamma,
    Gaussian,
    Node,
    NodeId,
    NormalGamma,
    datalog,
)

SOURCE = """
schema S { node N { faults: Real  faults_count: Int  delay: Real } edge LINK { drops: Real  type: Real } }
belief_model M on S {
  node N {
    faults ~ GammaPoissonPosterior(shape = 2, rate = 1)
    delay ~ NormalGammaPosterior(prior_mean = 0, prior_count = 1, shape = 2, rate = 1)
  }
  edge LINK {
    drops ~ GammaPoissonPosterior(shape = 1, rate = 1)
    type ~ NormalGammaPosterior(prior_mean = 0, prior_count = 1, shape = 2, rate = 1)
  }
}
evidence Seen on M {
  observe N[1].faults = 4 (exposure = 3.0)  observe N[1].faults_count = 7  observe N[1].delay = 6.0
  observe edge LINK(N[1], N[2]).drops = 3
}
flow Learn on M { graph g = from_evidence Seen  export g }
flow Again on M { graph g = from_graph "g"  metric faults = E[N[1].faults]  metric spread = variance(N[1].delay) }
"""
#: One observation of 6 adds 1 to the count, 1/2 to the shape, and 1 * 6^2 / (2 * 2) to the rate.
DELAY = NormalGamma(3, 2, 2.5, 10)
NODES = [
    Node("N", 1, {"faults": Gamma(6, 4), "faults_count": 7, "delay": DELAY}),
    Node("N", 2, {"faults": Gamma(2, 1), "faults_count": None, "delay": NormalGamma(0, 1, 2, 1)}),
]
EDGES = [
    Edge(
        "LINK",
        NodeId("N", 1),
        NodeId("N", 2),
        Beta(1, 1),
        {"drops": Gamma(4, 2), "type": NormalGamma(0, 1, 2, 1)},
    )
]


@pytest.fixture(scope="module")
def program():
    return baygraph.compile(SOURCE)


@pytest.fixture(scope="module")
def graph(program):
    return baygraph.run_flow(program, "Learn").graphs["g"]


def test_a_graph_has_the_posteriors(graph):
    assert (graph.nodes(), graph.edges()) == (NODES, EDGES)


def test_the_moments_are_those_of_the_unknown_rate_and_mean():
    assert (Gamma(6, 4).mean, Gamma(6, 4).variance) == (1.5, 0.375)
    assert DELAY.variance == pytest.approx(10 / 3)


def test_they_go_in_and_out_as_values():
    program = datalog.parse("Decl p(D). made(fn:gamma(6, 4), fn:normal_gamma(3, 2, 2.5, 10)).")
    assert datalog.query(program, "made(G, N)", {"p": []}) == [(Gamma(6, 4), DELAY)]
    for table in ([Gamma(6, 4), DELAY], pandas.DataFrame({"D": [Gamma(6, 4), DELAY]})):
        answer = datalog.query(program, "p(D), M = fn:mean(D)", {"p": table})
        assert dict(answer.to_pandas().itertuples(index=False)) == {Gamma(6, 4): 1.5, DELAY: 3.0}


@pytest.mark.parametrize("improper", [Gamma(0, 1), Gamma(1, float("nan")), NormalGamma(0, 1, 1, 1)])
def test_an_improper_value_is_refused(improper):
    with pytest.raises(DataError):
        datalog.query(datalog.parse("Decl p(D)."), "p(D)", {"p": [improper]})


def test_a_built_graph_feeds_a_flow(program, graph):
    built = BeliefGraph.build(program, "M", NODES, EDGES)
    assert built == graph
    metrics = baygraph.run_flow(program, "Again", context=Context({"g": built})).metrics
    assert metrics == pytest.approx({"faults": 1.5, "spread": 10 / 3})


@pytest.mark.parametrize("belief", [Gaussian(1, 1), DELAY, Gamma(-1, 1)])
def test_a_belief_that_does_not_fit_is_refused(program, belief):
    with pytest.raises(DataError, match="`faults` cannot hold"):
        BeliefGraph.build(program, "M", [Node("N", 1, {"faults": belief})])


def test_a_frame_has_the_mean_and_the_parameters(graph):
    nodes, edges = graph.to_pandas()
    assert nodes.to_dict("records")[0] == {
        "label": "N",
        "id": 1,
        "faults": 1.5,
        "faults_shape": 6,
        "faults_rate": 4,
        "faults_count": 7,
        "delay": 3,
        "delay_count": 2,
        "delay_shape": 2.5,
        "delay_rate": 10,
    }
    assert list(edges.loc[0, ["drops", "drops_shape", "attr.type", "attr.type_shape"]]) == [2, 4, 0, 2]


def test_a_graph_comes_back_whole(program, graph, tmp_path):
    Context({"g": graph}).save(tmp_path / "day.snapshot")
    for copy in (
        pickle.loads(pickle.dumps(graph)),
        Context.load(tmp_path / "day.snapshot").graphs["g"],
        BeliefGraph.from_pandas(program, "M", *graph.to_pandas()),
        BeliefGraph.from_networkx(program, "M", graph.to_networkx()),
    ):
        assert (copy.nodes(), copy.edges()) == (NODES, EDGES)


def test_a_metric_comes_back_from_a_pickle():
    metrics = {"both": [Gamma(6, 4), DELAY]}
    assert pickle.loads(pickle.dumps(Context(metrics=metrics))).metrics == metrics


def test_a_gamma_needs_no_mean(program):
    nodes = pandas.DataFrame({"label": ["N"], "id": [1], "faults_shape": [6], "faults_rate": [4]})
    assert BeliefGraph.from_pandas(program, "M", nodes).nodes()[0].attrs["faults"] == Gamma(6, 4)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda nodes: nodes.assign(faults=9.0), "`faults` does not agree"),
        (lambda nodes: nodes.assign(faults_rate=0.0), "`faults` cannot hold"),
        (lambda nodes: nodes.assign(faults_shape="many"), "`faults_shape` is not a number"),
        (lambda nodes: nodes.drop(columns="faults_rate"), "`faults_rate` is missing"),
        (lambda nodes: nodes.drop(columns="delay"), "`delay` is missing"),
    ],
)
def test_a_frame_that_does_not_fit_is_refused(program, graph, edit, cause):
    with pytest.raises(DataError, match=cause):
        BeliefGraph.from_pandas(program, "M", edit(graph.to_pandas()[0]))


def test_an_attribute_is_not_taken_for_a_parameter():
    program = baygraph.compile(
        "schema S { node N { heart: Real  heart_shape: Int  heart_rate: Real } } belief_model M on S { }"
    )
    nodes = [Node("N", 1, {"heart": Gaussian(1, 2), "heart_shape": 3, "heart_rate": Gaussian(60, 4)})]
    frames = BeliefGraph.build(program, "M", nodes).to_pandas()
    assert BeliefGraph.from_pandas(program, "M", *frames).nodes() == nodes
