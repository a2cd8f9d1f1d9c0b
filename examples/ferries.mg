# How long does it take to reach each island, and which cannot be reached at all?
#
#     bgl eval examples/ferries.mg

ferry("Harbour", "Gull Rock", 25).
ferry("Harbour", "Long Isle", 70).
ferry("Gull Rock", "Long Isle", 30).
ferry("Long Isle", "Seal Bay", 15).
ferry("Seal Bay", "Harbour", 80).
ferry("North Light", "Seal Bay", 45).

# Of all the times for one island only the least is kept, so the recursion ends although the routes form a loop.
Decl fastest(Island, Minutes) descr [fundep([Island], [Minutes]), merge([Minutes], "fn:min")].
fastest("Harbour", 0).
fastest(To, Total) :- fastest(From, SoFar), ferry(From, To, Minutes), Total = SoFar + Minutes.

cut_off(Island) :- ferry(Island, _, _), !fastest(Island, _).

arrivals(Island, Ferries) :- ferry(_, Island, _) |> do fn:group_by(Island), let Ferries = fn:count().

fastest(Island, Minutes)?
cut_off(Island)?
arrivals(Island, Ferries)?
