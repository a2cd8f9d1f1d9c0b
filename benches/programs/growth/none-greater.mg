# A semi-join and an anti-join by comparison.
p(X) :- n(X), n(Y), X < Y.
p(X) :- n(X), !(n(Y), Y > X).
