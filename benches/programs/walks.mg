# How many walks of two steps leave each node: an aggregate over a join that is far larger than its result.
Decl edge(From, To) bound [/number, /number].

walks(X, N) :- edge(X, Y), edge(Y, _) |> do fn:group_by(X), let N = fn:count().

total(N) :- walks(_, N).
