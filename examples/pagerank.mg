# PageRank: a page matters if pages that matter link to it.
#
#     bgl eval examples/pagerank.mg

link(/home, /docs).  link(/home, /blog).  link(/blog, /docs).  link(/docs, /home).  link(/old, /home).

page(P) :- link(P, _); link(_, P).
degree(P, D) :- page(P), D = fn:count() { link(P, _) }.

# Each round replaces every score, until none moves by more than the tolerance.
Decl rank(Page, Score) descr [fundep([Page], [Score]), converge(1e-9)].
rank(P, 1.0) :- page(P).
rank(P, 0.15 + 0.85 * S) :- page(P), S = fn:sum(R / D) { link(Q, P), rank(Q, R), degree(Q, D) }.

top(Place, Page, Score) :- rank(Page, Score) |> do fn:order_by(fn:desc(Score)), fn:limit(3), let Place = fn:rank().

top(Place, Page, Score)?
