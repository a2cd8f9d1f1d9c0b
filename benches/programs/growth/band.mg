# A band join, whose pairs are listed.
near(A, B) :- n(A), n(B), A - 2 <= B <= A + 2.
p(A) :- near(A, _).
