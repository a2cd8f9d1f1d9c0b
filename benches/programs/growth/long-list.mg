# Membership in one long list.
all(List) :- n(X) |> let List = fn:collect(X).
p(X) :- n(X), all(List), :filter(fn:list:contains(List, X)).
