# Which desk should get a customer's question, and how sure is that?
#
#     bgl eval examples/routing.mg
#     bgl eval examples/routing.mg --query 'route("Where is my parcel?", Desk, Confidence)'
#
# No fact lists the questions. `Question` is an input column, which the query fills.

cue(/billing, "invoice").  cue(/billing, "refund").  cue(/billing, "charged").
cue(/delivery, "parcel").  cue(/delivery, "courier").  cue(/delivery, "tracking").
cue(/account, "password").  cue(/account, "locked").

mentions(Question, Desk, Word) :- cue(Desk, Word), :string:contains(fn:string:lowercase(Question), Word).

votes(Question, Desk, Votes) :- mentions(Question, Desk, _) |> do fn:group_by(Question, Desk), let Votes = fn:count().
tally(Question, Most, All) :-
  votes(Question, _, Votes) |> do fn:group_by(Question), let Most = fn:max(Votes), let All = fn:sum(Votes).

# The confidence is the winner's share of the cues, with one more kept back for doubt. A tie gives several desks.
route(Question, Desk, Confidence) :-
  tally(Question, Most, All), votes(Question, Desk, Most), Confidence = Most / (All + 1).
route(Question, /reception, 0.1) :- !mentions(Question, _, _).

route("I was charged twice: can I have a refund?", Desk, Confidence)?
route("The invoice says that the courier has my parcel", Desk, Confidence)?
route("Are you open on Sundays?", Desk, Confidence)?
