# With `reliability.mg`: which three links to make certain, so that most sites can expect to stay connected.
?::harden(U, V) :- edge(U, V).
up(U, V) :- harden(U, V).

payoff(Site, 1) :- reached(Site).
affordable() :- N = fn:count() { harden(_, _) }, N <= 3.
