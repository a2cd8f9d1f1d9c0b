# Transitive closure by joining paths with paths: few rounds, and each fact derived many times.
Decl edge(From, To) bound [/number, /number].

path(X, Y) :- edge(X, Y).
path(X, Z) :- path(X, Y), path(Y, Z).
