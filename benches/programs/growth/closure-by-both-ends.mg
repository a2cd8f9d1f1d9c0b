# A closure that is asked by a constant and by a stated fact.
edge(X, X + 1) :- n(X).
path(X, Y) :- edge(X, Y).
path(X, Z) :- edge(X, Y), path(Y, Z).
p(X) :- size(N), path(0, N), n(X).
