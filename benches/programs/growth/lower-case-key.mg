# A join on a function of both sides.
upper(X, fn:string:concat("KEY", X)) :- n(X).
mixed(fn:string:concat("Key", X)) :- n(X).
p(X) :- upper(X, A), mixed(B), fn:string:lowercase(A) = fn:string:lowercase(B).
