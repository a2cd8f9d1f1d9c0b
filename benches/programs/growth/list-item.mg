# A join on an item of both sides.
left(X, [X, -1 - X]) :- n(X).
right([X]) :- n(X).
p(X) :- left(X, A), right(B), :list:member(Item, A), :list:member(Item, B).
