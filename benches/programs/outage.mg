# With `reliability.mg`: how many sites are cut off from the source.
site(U) :- edge(U, _); edge(_, U).
cut_off(N) :- N = fn:count() { site(U), !reached(U) }.
cut_off(N)?
