# A bill of materials: an assembly costs as much as its parts, at any depth.
#
#     bgl eval examples/bill_of_materials.mg

contains(/bicycle, /wheel, 2).  contains(/bicycle, /frame, 1).  contains(/bicycle, /bolt, 6).
contains(/wheel, /spoke, 32).  contains(/wheel, /rim, 1).  contains(/wheel, /bolt, 2).
price(/frame, 120).  price(/rim, 25).  price(/spoke, 0.5).  price(/bolt, 0.25).

# The sum is part of the recursion, so `cost` is computed in rounds until it stops changing.
Decl cost(Part, Cost) descr [fundep([Part], [Cost]), converge(0)].
cost(Part, Price) :- price(Part, Price).
cost(Whole, Total) :- contains(Whole, _, _), Total = fn:sum(N * C) { contains(Whole, Part, N), cost(Part, C) }.

cost(Part, Cost)?
