# The latest price at the time of each trade.
price(X * 2) :- n(X).
trade(X * 2 + 1) :- n(X).
p(At) :- trade(T), At = fn:max(S) { price(S), S <= T }.
