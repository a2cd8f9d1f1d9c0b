# A join of integers with the floats that equal them.
real(X * 1.0) :- n(X).
p(Y) :- n(X), real(Y), X == Y.
