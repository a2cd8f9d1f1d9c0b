# Connected components: each node takes the least label among its neighbours.
Decl edge(From, To) bound [/number, /number].
Decl label(Node, Least) descr [fundep([Node], [Least]), merge([Least], "fn:min")].

link(X, Y) :- edge(X, Y).
link(X, Y) :- edge(Y, X).

label(X, X) :- link(X, _).
label(Y, L) :- label(X, L), link(X, Y).

component(L) :- label(_, L).
