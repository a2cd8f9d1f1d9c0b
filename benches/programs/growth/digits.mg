# A predicate with an input column, asked for many inputs.
digits(N, 1) :- N < 10.
digits(N, Rest + 1) :- N >= 10, digits(fn:div(N, 10), Rest).
p(X) :- n(X), digits(X, Count), Count > 0.
