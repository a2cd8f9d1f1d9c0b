//! Why a fact does not hold: each rule that could give it is asked as a query, one more premise at a time.

use bgl_base::Span;
use bgl_ir::Constraint;
use bgl_lang::ast::{self, Part, Premise, Term, TermKind, Text};
use bgl_lower::text;
use hashbrown::HashSet;

use super::{Explanation, Reason, Step, claims};
use crate::source::Sources;
use crate::{DiagnosticKind, Error, Session, Value};

/// The values of some variables in one solution.
type Witness = Vec<(String, Value)>;

/// What comes of asking some premises.
enum Trial {
    /// They cannot be answered until other premises narrow them: a variable has no value, or a call fails.
    Blocked,
    Fails,
    /// With their least solution.
    Holds(Witness),
}

impl Trial {
    fn into_witness(self) -> Witness {
        match self {
            Trial::Holds(witness) => witness,
            Trial::Blocked | Trial::Fails => Witness::new(),
        }
    }
}

pub(super) fn explain(
    session: &mut Session,
    query: &ast::Body,
    sources: &Sources,
) -> Result<Explanation, Error> {
    let root = Step::new(text::body_text(query, |_| None), Reason::Underived, None);
    let mut inquiry = Inquiry { session, sources, steps: vec![root], span: query.span, is_uncertain: false };
    match (&query.alternatives[..], &query.transforms[..]) {
        ([premises], [])
            if let [Premise::Atom(asked)] = &premises[..]
                && !asked.predicate.text.starts_with(':') =>
        {
            inquiry.try_merge(asked)?;
            let session = &inquiry.session;
            for clause in
                text::clauses_for(&session.state.trees(), asked.predicate.as_str(), &*session.config.registry)
            {
                inquiry.try_clause(&clause, asked)?;
            }
        }
        (alternatives, _) => {
            for premises in alternatives {
                let (steps, _) = inquiry.try_premises(Vec::new(), premises.clone())?;
                inquiry.steps[0].premises.extend(steps);
            }
        }
    }
    let is_witnessed = |step: &&mut Step| matches!(step.reason, Reason::Holds | Reason::Instead);
    if inquiry.is_uncertain {
        inquiry.steps.iter_mut().filter(is_witnessed).for_each(|step| step.reason = Reason::Possible);
    }
    Ok(Explanation { holds: false, steps: inquiry.steps })
}

struct Inquiry<'a> {
    session: &'a mut Session,
    sources: &'a Sources,
    steps: Vec<Step>,
    span: Span,
    /// Whether some premise has had answers that hold only in some worlds.
    is_uncertain: bool,
}

impl Inquiry<'_> {
    /// Tells what a lattice has for the key, if it has anything.
    fn try_merge(&mut self, asked: &ast::Atom) -> Result<(), Error> {
        let build = &self.session.build;
        let Some(predicate) = build.predicate(asked.predicate.as_str()).filter(|it| !it.is_temporal) else {
            return Ok(());
        };
        let stored = &build.compiled.ir[predicate.stored];
        let mut kept = asked.clone();
        for (column, term) in predicate.columns.iter().zip(&mut kept.args) {
            if stored.columns[stored.key_count()..].contains(column) {
                term.kind = TermKind::Variable(format!("Merged{column}").into());
            }
        }
        let kept = Premise::Atom(kept);
        if stored.key_count() < stored.columns.len()
            && let Trial::Holds(witness) = self.first_solution(vec![vec![kept.clone()]], &[])?
        {
            let step = self.add_premise(&kept, &witness, Reason::Superseded);
            self.steps[0].premises.push(step);
        }
        Ok(())
    }

    /// What a fact needs if it is to be kept once it is derived.
    fn condition_on(&self, asked: &ast::Atom) -> Option<&'static str> {
        let build = &self.session.build;
        let relation = &build.compiled.ir[build.predicate(asked.predicate.as_str())?.relation];
        match relation.constraint {
            Some(Constraint::Choice(_)) => Some("no earlier fact has its values in a choice domain"),
            Some(Constraint::Subsumption(_)) => Some("no other fact subsumes it"),
            _ => relation.size_limit.map(|_| "it is derived before the limit on size is reached"),
        }
    }

    fn try_clause(&mut self, clause: &ast::Clause, asked: &ast::Atom) -> Result<(), Error> {
        let condition = self.condition_on(asked);
        let (alternatives, transforms) = match clause.body.as_deref() {
            Some(body) => (&body.alternatives[..], &body.transforms[..]),
            None if clause.head.args.iter().all(|term| text::constant(term).is_some())
                && asked.timing.is_none()
                && condition.is_none() =>
            {
                return Ok(());
            }
            None => (&[Vec::new()][..], &[][..]),
        };
        let Some([known, repeated, computed]) = equations(&clause.head, asked, transforms) else {
            return Ok(());
        };
        for premises in alternatives {
            let body = ast::Body {
                alternatives: vec![premises.clone()],
                transforms: transforms.to_vec(),
                span: clause.span,
            };
            let mut claim = text::premise_text(&Premise::Atom(clause.head.clone()), |_| None);
            claim.extend((!premises.is_empty()).then(|| format!(" :- {}", text::body_text(&body, |_| None))));
            let attempt = self.add(Step::new(claim + ".", Reason::Attempt, self.sources.line(clause.span)));
            self.steps[0].premises.push(attempt);

            let (mut below, passed) =
                self.try_premises(known.clone(), [&repeated[..], premises, &computed].concat())?;
            let ordered = clause.body.as_deref().filter(|body| body.transforms.iter().any(is_order));
            if let Some((passed, body)) = passed.as_ref().zip(ordered) {
                below.push(self.try_order(&clause.head, body, passed, &known)?);
            } else if let Some(condition) = condition.filter(|_| passed.is_some() && transforms.is_empty()) {
                below.push(self.add(Step::new(condition.to_owned(), Reason::Fails, None)));
            } else if let Some(passed) = passed {
                // A group takes its rows from all the alternatives.
                let whole = |premises: &Vec<Premise>| [&known[..], &repeated, premises, &computed].concat();
                let bodies = if transforms.is_empty() {
                    vec![passed]
                } else {
                    alternatives.iter().map(whole).collect()
                };
                let head = Premise::Atom(clause.head.clone());
                below.push(match self.first_solution(bodies, transforms)? {
                    Trial::Fails if self.is_uncertain => {
                        self.add(Step::new("some world has them all".to_owned(), Reason::Fails, None))
                    }
                    trial => self.add_premise(&head, &trial.into_witness(), Reason::Instead),
                });
            }
            self.steps[attempt].premises = below;
        }
        Ok(())
    }

    /// Tells what an order gives for the `known` variables of its clause, or that its limit leaves them out. Where a row
    /// stands depends on all the others, so the whole body is asked.
    fn try_order(
        &mut self,
        head: &ast::Atom,
        body: &ast::Body,
        passed: &[Premise],
        known: &[Premise],
    ) -> Result<usize, Error> {
        let mut wanted = self.first_solution(vec![passed.to_vec()], &[])?.into_witness();
        wanted.retain(|(name, _)| known.iter().flat_map(text::variables).any(|own| *own == **name));
        let answer =
            self.session.answer(ast::Body { span: self.span, ..body.clone() }, self.sources.clone())?;
        let mut witnesses =
            answer.rows().map(|row| Witness::from_iter(answer.columns().iter().cloned().zip(row)));
        let agrees = |witness: &Witness| {
            witness
                .iter()
                .all(|(name, value)| wanted.iter().all(|(other, own)| other != name || own == value))
        };
        Ok(match witnesses.find(agrees) {
            Some(witness) => self.add_premise(&Premise::Atom(head.clone()), &witness, Reason::Instead),
            None => self.add(Step::new("its row is within `fn:limit`".to_owned(), Reason::Fails, None)),
        })
    }

    /// The steps for the premises up to the first that fails, and if none does, all that were tried. A premise that
    /// cannot be tried yet, or fails with an error, waits for those after it.
    fn try_premises(
        &mut self,
        mut passed: Vec<Premise>,
        mut waiting: Vec<Premise>,
    ) -> Result<(Vec<usize>, Option<Vec<Premise>>), Error> {
        let hidden = passed.len();
        let mut failed = None;
        let mut witness = self.first_solution(vec![passed.clone()], &[])?.into_witness();
        let mut next = 0;
        while next < waiting.len() && failed.is_none() {
            let tried = vec![connected(&passed, &waiting[next])];
            let trial = if is_ready(next, &waiting, &witness) {
                self.first_solution(tried, &[])?
            } else {
                Trial::Blocked
            };
            match trial {
                Trial::Blocked => next += 1,
                Trial::Fails => failed = Some(waiting.remove(next)),
                Trial::Holds(values) => {
                    passed.push(waiting.remove(next));
                    witness.retain(|(name, _)| values.iter().all(|(other, _)| other != name));
                    witness.extend(values);
                    next = 0;
                }
            }
        }
        let failed = failed.or_else(|| waiting.pop());
        let shown = passed[hidden..]
            .iter()
            .filter(|premise| !text::unpacks_record(premise))
            .map(|premise| (premise, Reason::Holds))
            .chain(failed.iter().map(|it| (it, Reason::Fails)));
        let steps = shown.map(|(premise, reason)| self.add_premise(premise, &witness, reason)).collect();
        Ok((steps, failed.is_none().then_some(passed)))
    }

    fn first_solution(
        &mut self,
        alternatives: Vec<Vec<Premise>>,
        transforms: &[ast::Transform],
    ) -> Result<Trial, Error> {
        if alternatives.iter().all(Vec::is_empty) {
            return Ok(Trial::Holds(Witness::new()));
        }
        let body = ast::Body { alternatives, transforms: transforms.to_vec(), span: self.span };
        match self.session.answer(body, self.sources.clone()) {
            Ok(answer) => Ok(match answer.first_rows(1).0.pop() {
                Some(row) => {
                    self.is_uncertain |= answer.has_estimates();
                    Trial::Holds(answer.columns().iter().cloned().zip(row).collect())
                }
                None => Trial::Fails,
            }),
            Err(Error::Program(_)) => Ok(Trial::Blocked),
            // Another premise may rule out the row that the call fails for, in whichever clause the call is.
            Err(Error::Run(faults)) if faults.iter().any(|it| it.kind() == DiagnosticKind::CallFailed) => {
                Ok(Trial::Blocked)
            }
            Err(error) => Err(error),
        }
    }

    fn add_premise(&mut self, premise: &Premise, witness: &Witness, reason: Reason) -> usize {
        let value_of = |name: &Text| {
            witness.iter().find(|(other, _)| *other == **name).map(|(_, value)| claims::shown(value))
        };
        self.add(Step::new(text::premise_text(premise, value_of), reason, None))
    }

    fn add(&mut self, step: Step) -> usize {
        self.steps.push(step);
        self.steps.len() - 1
    }
}

/// What makes a head the asked atom: equations for its variables, for their repeats and for its other terms. None, if
/// nothing can.
fn equations(
    head: &ast::Atom,
    asked: &ast::Atom,
    transforms: &[ast::Transform],
) -> Option<[Vec<Premise>; 3]> {
    let is_result =
        |name: &Text| transforms.iter().flat_map(|it| &it.lets).any(|binding| binding.variable.text == *name);
    let mut known = Vec::new();
    let mut repeated = Vec::new();
    let mut computed = Vec::new();
    let mut seen = HashSet::new();
    for (own, wanted) in head.args.iter().zip(&asked.args) {
        let equation = equate(own, wanted);
        let is_open =
            matches!(wanted.kind, TermKind::Wildcard) || !text::variables(&equate(wanted, wanted)).is_empty();
        match (&own.kind, text::constant(own).zip(text::constant(wanted))) {
            (_, Some((own, wanted))) if own != wanted => return None,
            (TermKind::Wildcard, _) | (_, Some(_)) => {}
            _ if is_open || text::variables(&equation).iter().any(is_result) => {}
            (TermKind::Variable(name), _) if seen.insert(name) => known.push(equation),
            (TermKind::Variable(_), _) => repeated.push(equation),
            _ => computed.push(equation),
        }
    }
    Some([known, repeated, computed])
}

fn is_order(transform: &ast::Transform) -> bool {
    !transform.calls.is_empty() && transform.grouping().is_none()
}

fn equate(left: &Term, right: &Term) -> Premise {
    Premise::Comparison(ast::Comparison {
        left: left.clone(),
        op: ast::CompareOp::Unify,
        right: right.clone(),
    })
}

/// A premise, after those of `passed` that variables tie it to. The others would only multiply its solutions.
fn connected(passed: &[Premise], premise: &Premise) -> Vec<Premise> {
    let variables: Vec<Vec<Text>> = passed.iter().map(text::variables).collect();
    let mut is_tied = vec![false; passed.len()];
    let mut unvisited = text::variables(premise);
    while let Some(name) = unvisited.pop() {
        for (own, is_tied) in variables.iter().zip(&mut is_tied).filter(|(own, _)| own.contains(&name)) {
            if !std::mem::replace(is_tied, true) {
                unvisited.extend(own.iter().cloned());
            }
        }
    }
    let tied = passed.iter().zip(is_tied).filter_map(|(other, is_tied)| is_tied.then_some(other));
    tied.chain([premise]).cloned().collect()
}

/// A negation or a nested body must wait for the variables that another premise will bind. Without them, they would be
/// its own.
fn is_ready(place: usize, waiting: &[Premise], witness: &Witness) -> bool {
    let others = waiting.iter().enumerate().filter(|&(other, _)| other != place);
    let later: HashSet<&Text> =
        others.flat_map(|(_, it)| Part::Premise(it).positive_variables()).map(|(name, _)| name).collect();
    let own = Part::Premise(&waiting[place]);
    let binds: HashSet<&Text> = own.positive_variables().into_iter().map(|(name, _)| name).collect();
    let is_due = |name: &Text| {
        !binds.contains(name) && later.contains(name) && witness.iter().all(|(other, _)| *other != **name)
    };
    !own.variables().into_iter().any(|(name, _)| is_due(name))
}
