# A closure that carries its first column, asked by its second.
edge(X + 1, X) :- n(X).
path(X, Y) :- edge(X, Y).
path(X, Z) :- path(X, Y), edge(Y, Z).
p(X) :- path(X, 0).
