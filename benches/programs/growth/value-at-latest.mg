# The value in the latest earlier row.
price(X * 2, X * 7) :- n(X).
p(Price) :- n(X), Price = fn:argmax(P, At) { price(At, P), At <= X * 2 + 1 }.
