% An alarm that eight neighbours may hear. All five numbers are to be learned.
t(0.5)::burglary.
t(0.5)::earthquake.
t(0.5)::alarm :- burglary.
t(0.5)::alarm :- earthquake.
t(0.5)::calls(N) :- alarm, between(1, 8, N).
