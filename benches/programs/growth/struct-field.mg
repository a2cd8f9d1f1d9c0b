# A join on a field of both sides.
parcel({/to: X, /kg: 1}) :- n(X).
house({/number: X}) :- n(X).
p(X) :- parcel(A), house(B), :match_field(A, /to, X), :match_field(B, /number, X).
