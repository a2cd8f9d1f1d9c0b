# A recursive atom that has a computed argument.
sum(0, 0).
sum(X, Before + X) :- n(X), sum(X - 1, Before).
p(X) :- sum(X, _).
