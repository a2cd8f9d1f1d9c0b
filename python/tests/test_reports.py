"""What a run tells of its fitted priors and of its inferences."""

import pickle

import pytest

import baygraph
from baygraph import Evidence, InferenceDiagnostic

PROGRAM = baygraph.Program("""
schema S { node N { x: Real  region: String } edge LINK { } }
belief_model M on S { node N { x ~ GaussianPosterior(observation_precision = 1, pool_by = region) } }
evidence Seen on M {
  observe edge LINK(N[0], N[1]) present  observe edge LINK(N[0], N[2]) absent  observe edge LINK(N[3], N[4]) present
}
flow Learn on M { graph raw = from_evidence Seen  graph g = raw |> infer_beliefs  export g }
flow Again on M { graph g = from_graph "g" }
""")


@pytest.fixture(scope="module")
def context():
    seen = Evidence("Seen")
    seen.observe_values("N", range(10), "x", [-4, -2, 0, 2, 4, 0, 3, 6, 9, 12])
    seen.observe_values("N", range(10), "region", ["east"] * 5 + ["west"] * 5)
    return baygraph.run_flow(PROGRAM, "Learn", evidence=seen)


def test_each_pool_has_its_prior(context):
    fits = {fit.pool: fit for fit in context.priors}
    assert {(fit.evidence, fit.owner, fit.attribute) for fit in context.priors} == {("Seen", "N", "x")}
    # With one value to a cell, the likeliest prior has their mean, and their variance less that of the noise.
    for pool, cells, mean, variance in [("east", 5, 0, 8), ("west", 5, 6, 18), (None, 10, 3, 22)]:
        fit = fits.pop(pool)
        assert fit.cells == cells
        assert (fit.prior.mean, fit.prior.variance) == pytest.approx((mean, variance - 1), abs=1e-4)
    assert fits == {}


def test_each_inference_has_its_diagnostic(context):
    expected = InferenceDiagnostic("Learn", "g", "infer_beliefs#0", "exact", True, 0, 1000, 0.0, 3, 2)
    assert context.inference_diagnostics == (expected,)


def test_a_pickle_keeps_both(context):
    copy = pickle.loads(pickle.dumps(context))
    assert (copy.priors, copy.inference_diagnostics) == (context.priors, context.inference_diagnostics)
    assert copy.graphs == context.graphs


def test_both_are_of_the_last_flow(context):
    after = baygraph.run_flow(PROGRAM, "Again", context=context)
    assert after.priors == after.inference_diagnostics == ()
