# A sum over a window that holds a tenth of the rows.
total(X, Sum) :- size(N), n(X), Sum = fn:sum(Y) { n(Y), X - N / 10 < Y <= X }.
p(X) :- total(X, Sum), Sum >= 0.
