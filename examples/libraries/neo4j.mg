# The rules of ../external_graph.mg, over a Neo4j database that holds libraries.cypher.
#
#     NEO4J_URI=bolt://localhost:7687 NEO4J_PASSWORD=... bgl eval examples/libraries/neo4j.mg

Decl library(Name, Volumes)
  descr [cypher("MATCH (l:Library {name: $Name}) RETURN l.name AS Name, l.volumes AS Volumes"), mode("+", "-")]
  bound [/string, /number].

# The first query is used when the origin is known, and the second when it is not.
Decl van(Origin, Destination, Days)
  descr [cypher(
    "MATCH (a:Library {name: $Origin})-[v:VAN]->(b) RETURN a.name AS Origin, b.name AS Destination, v.days AS Days",
    "MATCH (a:Library)-[v:VAN]->(b) RETURN a.name AS Origin, b.name AS Destination, v.days AS Days"
  )]
  bound [/string, /string, /number].

# Where a book from Alder can be within three rides. Each round looks up only the libraries that are new.
ride(To, 1, Days) :- van("Alder", To, Days).
ride(To, Rides, Days) :-
  ride(Stop, Before, SoFar), Before < 3, van(Stop, To, More), To != "Alder",
  Rides = Before + 1, Days = SoFar + More.
soonest(Library, Days) :- ride(Library, _, Each) |> do fn:group_by(Library), let Days = fn:min(Each).

# Two libraries whose vans go to the same place could share one.
could_share(One, Other, To) :- van(One, To, _), van(Other, To, _), One < Other.

routes(Library, Count) :- van(Library, _, _) |> do fn:group_by(Library), let Count = fn:count().
hub(Library, Count) :- routes(Library, Count), Count >= 3.

# A partner is worth its volumes for each day that a book is on the road. The database leaves the small ones out.
worth(Library, Score) :-
  soonest(Library, Days), library(Library, Volumes), Volumes >= 5000, Score = fn:div(Volumes, Days).

soonest(Library, Days)?
could_share("Alder", Other, To)?
hub(Library, Routes)?
worth(Library, Score)?
