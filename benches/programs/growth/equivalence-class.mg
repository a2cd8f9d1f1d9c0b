# A constant in a symmetric and transitive relation.
same(X, X + 1) :- n(X), n(X + 1).
same(X, Y) :- same(Y, X).
same(X, Z) :- same(X, Y), same(Y, Z).
p(X) :- same(0, X).
