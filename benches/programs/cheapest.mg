# Weighted shortest paths from ten sources at once. A node's cost falls many times before it settles.
Decl edge(From, To, Weight) bound [/number, /number, /number].
Decl cost(Node, Total) descr [fundep([Node], [Total]), merge([Total], "fn:min")].

cost(X, 0) :- edge(X, _, _), X < 10.
cost(Y, M) :- cost(X, N), edge(X, Y, W), M = fn:plus(N, W).

near(X) :- cost(X, N), N < 250.
