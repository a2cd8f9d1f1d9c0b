import pickle

import pytest

import baygraph
from baygraph import datalog

WEATHER = datalog.parse("t(0.5)::rain(). t(0.5)::wet() :- rain().")
DAYS = {"rain()": [True, True, False, False], "wet()": [True, False, False, None]}


def test_a_query_learns_first():
    answer = datalog.query(WEATHER, "wet()", examples=DAYS)
    assert [it.value for it in answer.learning.parameters] == pytest.approx([0.5, 0.5])
    assert pickle.loads(pickle.dumps(answer.learning)) == datalog.learn(WEATHER, examples=DAYS)


def test_an_impossible_example_is_named():
    with pytest.raises(baygraph.Error, match=r"<examples>:3:1"):
        datalog.learn(WEATHER, examples={"rain()": [True, False], "wet()": [True, True]})


def test_a_decision_keeps_its_constraint():
    program = datalog.parse("?::a(1). ?::a(2). 0.5::pay(X, X) :- a(X). both() :- a(1), a(2).")
    decision = datalog.query(program, "a(X)", maximize="pay(_, V)", such_that=["!both()"]).decision
    assert (decision.value, decision.optimal, decision.taken) == (1.0, True, ("a(2)",))


def test_the_likeliest_world_and_the_sensitivity():
    program = datalog.parse("0.25::rain(). 0.75::wet() :- rain().")
    assert (
        datalog.query(program, "rain()", given=["wet()"], most_likely=True).most_likely.probability == 0.1875
    )
    influences = datalog.query(program, "wet()", sensitivity=True).sensitivity
    assert [(it.choice, it.derivative) for _, it in influences] == [
        ("rain()", 0.75),
        ("wet() if rain()", 0.25),
    ]
