# A count over a join by comparison.
p(Below) :- n(X), Below = fn:count() { n(Y), Y < X }.
