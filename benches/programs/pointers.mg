# Field-sensitive points-to analysis: string keys, and a variable that takes two columns to name.
Decl allocate(Method, Var, Object) bound [/string, /string, /string].
Decl copy(Method, To, FromMethod, From) bound [/string, /string, /string, /string].
Decl load(Method, To, Base, Field) bound [/string, /string, /string, /string].
Decl store(Method, Base, Field, From) bound [/string, /string, /string, /string].

points(M, V, O) :- allocate(M, V, O).
points(M, V, O) :- points(N, W, O), copy(M, V, N, W).
points(M, V, P) :- load(M, V, B, F), points(M, B, O), holds(O, F, P).

holds(O, F, P) :- store(M, B, F, V), points(M, B, O), points(M, V, P).
