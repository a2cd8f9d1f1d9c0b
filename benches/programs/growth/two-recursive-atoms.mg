# Two recursive atoms that only arithmetic relates.
f(0, 1). f(1, 1).
f(K + 1, fn:mod(A + B, 1000)) :- size(Size), f(N, A), f(K, B), K = N + 1, K + 1 < Size.
p(X) :- f(X, _).
