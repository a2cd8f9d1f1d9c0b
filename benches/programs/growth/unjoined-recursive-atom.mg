# A recursive atom that shares no variable.
next(X, X + 1) :- n(X), n(X + 1).
p(0).
p(Y) :- p(X), next(X, Y), p(_).
