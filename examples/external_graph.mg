# Vans carry books between libraries. The graph stays in a database, and the rules ask it for what they need.
#
#     bgl eval examples/external_graph.mg
#
# libraries/neo4j.mg has the same rules over Neo4j.

Decl library(Name, Volumes) descr [sqlite("libraries/libraries.db", "library")] bound [/string, /number].
Decl van(Origin, Destination, Days) descr [sqlite("libraries/libraries.db", "van")] bound [/string, /string, /number].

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
