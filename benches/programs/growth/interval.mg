# A lookup of the interval that holds a point.
block(X * 10, X * 10 + 9) :- n(X).
point(X * 10 + 3) :- n(X).
p(Low) :- point(X), block(Low, High), Low <= X, X <= High.
