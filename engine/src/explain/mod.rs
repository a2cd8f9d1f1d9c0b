//! Why a fact holds, why it does not, and how a belief came to be.
//!
//! Nothing is recorded in an ordinary run. A question is compiled like a query, so that only what bears on it is
//! computed, and its recursions note the round of each row. `proof` then works down from the fact, `absence` tries
//! each rule a premise at a time, and `story` follows one cell through the flows. For an uncertain fact, `probable` has
//! `proof` follow the derivations that inference has found to be the likeliest.

mod absence;
mod claims;
mod display;
mod givens;
mod probable;
mod proof;
mod search;
mod solver;
mod story;

use bgl_lang::ast;

use crate::{Error, Session, Value};

/// A tree of steps, which displays as one. A step that several rest on is there once.
#[derive(Clone, Debug)]
pub struct Explanation {
    holds: bool,
    steps: Vec<Step>,
}

/// One line of an [`Explanation`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// What it says, for people: a fact, a premise with its values filled in, or a belief.
    pub claim: String,
    /// On what grounds.
    pub reason: Reason,
    /// The predicate and the arguments, if the claim is a fact. A temporal one ends with its start and its end.
    pub fact: Option<(String, Vec<Value>)>,
    /// The file and the line of the rule, statement or row.
    pub place: Option<(String, usize)>,
    /// The steps below it, by their places in [`Explanation::steps`].
    pub premises: Vec<usize>,
    /// How many more there would be: of a group's rows, a merge's candidates, or observations and changes.
    pub omitted: usize,
    /// That of an uncertain fact, of one of its proofs, or of a choice.
    pub probability: Option<f64>,
    /// For a choice that moves an uncertain fact, the derivative of the fact's probability in its own.
    pub derivative: Option<f64>,
}

/// The grounds for a [`Step`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// A rule derives it from the premises, which are those of its body in order.
    Rule,
    /// The program states it.
    Stated,
    /// It is a row of a data file.
    Row,
    /// The host gave it.
    Given,
    /// The source of an external predicate gave it.
    Source,
    /// It is part of the active graph.
    Graph,
    /// No step has this reason, because a proof follows every call to its grounds.
    Call,
    /// It is a negated premise, and nothing matches.
    Absent,
    /// It is a comparison, an equation, another premise or a query of several that holds.
    Holds,
    /// It is the result of an aggregate over the rows below.
    Group,
    /// It is one row of a group.
    Member,
    /// It is merged from the candidates below.
    Merged,
    /// It does not hold. Below it is each rule that could have given it.
    Underived,
    /// It is such a rule. Below it are its premises, up to the first that fails.
    Attempt,
    /// It is a premise that fails.
    Fails,
    /// It is what such a rule gives in place of the fact.
    Instead,
    /// It is what a lattice holds in place of the fact, after merging.
    Superseded,
    /// It is a belief as it stands. Below it is what happened to it, in order.
    Belief,
    /// It is the prior of that belief.
    Prior,
    /// It is the belief after some evidence. Below it are the observations.
    Evidence,
    /// It is one observation. Below it are the facts that it was made from.
    Observation,
    /// It is the belief after a rule or a transform. Below it are the matches that changed it.
    Changed,
    /// It is one such match.
    Match,
    /// It is the belief as the context had it.
    Loaded,
    /// It is a value at which an iteration has settled. Below it may be the premises of one more round.
    Converged,
    /// It is an uncertain fact. Below it are its likeliest proofs, and the choices that move it most.
    Probable,
    /// It is one such proof. Below it is the fact as that derives it.
    Proof,
    /// It is a negated premise, which such a proof takes to hold.
    Excluded,
    /// It is a decision that is taken. Below it are the premises of its rule.
    Decided,
    /// Below it are those choices.
    Influences,
    /// It is one of them.
    Influence,
    /// It is a premise of a rule that does not give the fact, or what that gives instead, and holds in some world.
    Possible,
}

/// How much of a proof is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
#[doc(hidden)]
pub enum Extent {
    Whole,
    /// What displaying it shows. A proof can be as deep as its data is long.
    Printed,
}

/// How many rows of a group, or candidates of a merge, are shown.
const MOST_MEMBERS: usize = 5;

impl Step {
    fn new(claim: String, reason: Reason, place: Option<(String, usize)>) -> Self {
        Step {
            claim,
            reason,
            fact: None,
            place,
            premises: Vec::new(),
            omitted: 0,
            probability: None,
            derivative: None,
        }
    }
}

impl Explanation {
    /// Whether the fact holds, or the belief exists.
    pub fn holds(&self) -> bool {
        self.holds
    }

    /// Its steps. The first is the root.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }
}

impl Session {
    /// Proves the first fact that matches a query. Of an uncertain one it gives the likeliest proofs. If none does, it tells [why not](Self::why_not).
    ///
    /// For `Person["Ada"].score`, `edge KNOWS(Person["Ada"], Person["Bo"])` or an attribute of such an edge, it tells
    /// the story of that belief in the active graph.
    pub fn why(&mut self, text: &str) -> Result<Explanation, Error> {
        self.why_one(text, Extent::Whole)
    }

    #[doc(hidden)]
    pub fn why_one(&mut self, text: &str, extent: Extent) -> Result<Explanation, Error> {
        self.why_each(&[text], extent).map(|mut only| only.swap_remove(0))
    }

    /// Answers several questions, with one evaluation for all their proofs.
    #[doc(hidden)]
    pub fn why_each(&mut self, texts: &[&str], extent: Extent) -> Result<Vec<Explanation>, Error> {
        self.call(|session| {
            let mut sources = session.state.sources.clone();
            let parsed: Vec<_> = texts
                .iter()
                .map(|text| session.parse(&mut sources, text, session.state.query_parser()))
                .collect();
            let queries: Vec<ast::Body> = parsed.iter().flatten().cloned().collect();
            let deepest = if extent == Extent::Printed { display::DEEPEST } else { usize::MAX };
            let proofs = if queries.is_empty() {
                Vec::new()
            } else {
                proof::prove(session, &queries, &sources, deepest)?
            };
            let mut proofs = proofs.into_iter();
            let explain = |(text, parsed): (&&str, Result<ast::Body, Error>)| match parsed {
                Ok(query) => {
                    proofs.next().flatten().map_or_else(|| absence::explain(session, &query, &sources), Ok)
                }
                Err(error) => session.tell_story(text, error),
            };
            texts.iter().zip(parsed).map(explain).collect()
        })
    }

    /// The story of a belief. `not_a_query` is what is wrong with the text if it is meant as a query.
    fn tell_story(&mut self, text: &str, not_a_query: Error) -> Result<Explanation, Error> {
        let mut sources = self.state.sources.clone();
        let names_belief =
            text.trim_start().starts_with(char::is_uppercase) || text.trim_start().starts_with("edge ");
        match self.parse(&mut sources, text, bgl_lang::parse_belief) {
            Ok((subject, attribute)) => story::tell(self, &subject, attribute.as_ref(), sources),
            Err(error) => Err(if names_belief { error } else { not_a_query }),
        }
    }

    /// Names, for each rule that could give a fact, the first premise that fails. If the fact does hold, it proves it.
    pub fn why_not(&mut self, text: &str) -> Result<Explanation, Error> {
        self.why(text)
    }
}
