# One cell of a lattice of lists takes in every row.
Decl seen(Items) descr [fundep([], [Items]), merge([Items], "fn:union")].
seen([X]) :- n(X).
p(X) :- seen(Items), :list:member(X, Items).
