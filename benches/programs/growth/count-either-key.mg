# A count over a join on one key or another.
contact(X, X + 1, -X) :- n(X).
p(A) :- contact(A, Mail, Phone), 0 < fn:count() { contact(_, M, P), (M = Mail; P = Phone) }.
