# Window functions over one partition.
p(Place) :- n(X) |> do fn:order_by(fn:desc(X)), let Place = fn:rank().
