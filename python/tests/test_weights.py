"""Observations with weights, exposures and dates."""

from datetime import date, datetime, timezone

import numpy
import pandas
import polars
import pytest

import baygraph
from baygraph import Beta, Evidence, Gamma, Gaussian

PROGRAM = baygraph.Program("""
schema S { node N { x: Real  faults: Real } edge LINK { drops: Real } edge TO { } }
belief_model M on S {
  node N {
    x ~ GaussianPosterior(prior_mean = 0, prior_precision = 1, half_life = 10d)
    faults ~ GammaPoissonPosterior(shape = 1, rate = 1, half_life = 10d)
  }
  edge LINK {
    exist ~ BernoulliPosterior(prior = 0.5, pseudo_count = 2, half_life = 10d)
    drops ~ GammaPoissonPosterior(shape = 1, rate = 1, half_life = 10d)
  }
  edge TO { exist ~ CategoricalPosterior(group_by = "source", pseudo_count = 2) }
}
evidence Seen on M { }
flow Learn on M { graph g = from_evidence Seen  export g }
""")
NOW = datetime(2024, 1, 21, tzinfo=timezone.utc)
#: Age leaves these rows 1/4, 1/2, all and none of their weights, which makes 2, 3, 1/2 and 0.
ROWS = {
    "a": [1, 1, 1, 1],
    "b": [2, 2, 2, 2],
    "up": [True, False, True, True],
    "count": [1, 2, 4, 100],
    "hours": [0.5, 3.0, 2.0, 1.0],
    "times": [8.0, 6.0, 0.5, 1.0],
    "day": [datetime(2024, 1, day) for day in (1, 11, 21, 31)],
}
#: 1 + 2 * 1 + 3 * 2 + 4 / 2 events, over 1 + 2 * 0.5 + 3 * 3 + 2 / 2 hours.
RATE = Gamma(11, 12)


def learn(seen):
    return baygraph.run_flow(PROGRAM, evidence=seen, now=NOW).graphs["g"]


def assert_has_the_rows(graph):
    node = graph.nodes()[0]
    (edge,) = graph.edges()
    assert node.attrs["faults"] == edge.attrs["drops"] == RATE
    # With the hours as precisions, the same sums give the precision and the mean.
    assert (node.attrs["x"].mean, node.attrs["x"].precision) == pytest.approx((23 / 12, 12))
    assert edge.existence == Beta(3.5, 4)


def test_one_at_a_time():
    seen = Evidence("Seen")
    for a, b, up, count, hours, times, day in zip(*ROWS.values(), strict=True):
        seen.observe("N", a, "faults", count, exposure=hours, weight=times, at=day)
        seen.observe("N", a, "x", count, precision=hours, weight=times, at=day)
        seen.observe_edge("N", a, "LINK", "N", b, up, weight=times, at=day)
        seen.observe_edge_value("N", a, "LINK", "N", b, "drops", count, exposure=hours, weight=times, at=day)
    assert_has_the_rows(learn(seen))


@pytest.mark.parametrize(
    "form",
    [
        dict,
        pandas.DataFrame,
        polars.DataFrame,
        lambda rows: pandas.DataFrame(rows).convert_dtypes(),
        lambda rows: {name: column.to_numpy() for name, column in pandas.DataFrame(rows).items()},
        lambda rows: pandas.DataFrame(rows).assign(
            day=lambda it: it.day.dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo")
        ),
    ],
)
def test_from_columns(form):
    shared = {"weight": "times", "at": "day", "data": form(ROWS)}
    seen = Evidence("Seen")
    seen.observe_values("N", "a", "faults", "count", exposure="hours", **shared)
    seen.observe_values("N", "a", "x", "count", precision="hours", **shared)
    seen.observe_edges("N", "a", "LINK", "N", "b", "up", **shared)
    seen.observe_edge_values("N", "a", "LINK", "N", "b", "drops", "count", exposure="hours", **shared)
    assert_has_the_rows(learn(seen))


@pytest.mark.parametrize(
    "day", [date(2024, 1, 11), numpy.datetime64("2024-01-11"), pandas.Timestamp("2024-01-11")]
)
def test_one_value_serves_every_row(day):
    seen = Evidence("Seen")
    seen.observe_values("N", [1, 1], "faults", [1, 2], exposure=3, weight=4, at=day)
    seen.observe_edges("N", [1, 1, 1], "LINK", "N", [2, 2, 2], [True, True, False], weight=4, at=day)
    graph = learn(seen)
    assert graph.nodes()[0].attrs["faults"] == Gamma(1 + 2 * 3, 1 + 2 * 6)
    assert graph.edges()[0].existence == Beta(1 + 2 * 2, 1 + 2)


def test_a_date_beyond_the_range_of_nanoseconds_does_not_wrap_around():
    days = pandas.Series([datetime(2024, 1, 21), datetime(9999, 12, 31)], dtype="datetime64[us]")
    seen = Evidence("Seen").observe_values("N", [1, 2], "faults", [3, 100], at=days)
    assert [node.attrs["faults"] for node in learn(seen).nodes()] == [Gamma(4, 2)]


def test_a_choice_has_a_weight():
    seen = Evidence("Seen").observe_edges("N", [1, 1], "TO", "N", [2, 3], mode="chosen", weight=iter([5, 1]))
    assert [edge.prob for edge in learn(seen).edges()] == [6 / 8, 2 / 8]


def test_a_weight_of_zero_is_not_taken_for_none():
    seen = Evidence("Seen").observe("N", 1, "x", 5.0, weight=0).observe_values("N", [1], "x", [5.0], weight=0)
    assert learn(seen).nodes()[0].attrs["x"] == Gaussian(0, 1)


@pytest.mark.parametrize(
    ("observe", "cause"),
    [
        (lambda it: it.observe("N", 1, "x", 1.0, weight=-1), "weight"),
        (lambda it: it.observe("N", 1, "x", 1.0, exposure=2), "exposure"),
        (lambda it: it.observe("N", 1, "x", 1.0, at="yesterday"), "time"),
        (lambda it: it.observe("N", 1, "x", 1.0, at=pandas.NaT), "null"),
        (lambda it: it.observe("N", 1, "faults", 1, exposure=-2), "exposure"),
        (lambda it: it.observe_values("N", [1, 2], "x", [1, 2], weight=[1]), "different lengths"),
        (lambda it: it.observe_edges("N", [1], "LINK", "N", [2], [True], weight=[1, 2]), "different lengths"),
        (lambda it: it.observe_values("N", [1, 2], "x", [1, 2], weight=[1, None]), "observation 2"),
        (
            lambda it: it.observe_values("N", [1, 2], "x", [1, 2], at=pandas.Series([NOW, None])),
            "observation 2",
        ),
    ],
)
def test_a_wrong_option_is_refused(observe, cause):
    with pytest.raises(baygraph.Error, match=cause):
        learn(observe(Evidence("Seen")))


def test_a_weight_is_a_number():
    with pytest.raises(ValueError, match="is not a number"):
        Evidence("Seen").observe_edge("N", 1, "LINK", "N", 2, weight="heavy")
