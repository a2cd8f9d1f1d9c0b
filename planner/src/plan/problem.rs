//! What stays fixed while the plans of one body are compared.

use bgl_ir::{Catalog, Premise, Term, Var};

use super::limits::{self, Limit};
use super::uses::{can_fail, each_variable, variables_of};
use super::{Goal, Profile, Request, Source, Statistics};

/// Every atom is tried against every comparison, which a generated body with more premises does not repay.
const MOST_PREMISES_FOR_WINDOWS: usize = 64;

pub(super) struct Problem<'r, 'a> {
    pub(super) request: &'r Request<'a>,
    pub(super) parts: Vec<Part<'a>>,
    /// For each variable, the premises that mention it.
    pub(super) users: Vec<Vec<usize>>,
    /// For each variable, whether the goal needs it.
    pub(super) is_wanted: Vec<bool>,
}

/// A premise, with what there is to know about it.
pub(super) struct Part<'a> {
    pub(super) premise: &'a Premise,
    /// The variables of this body, or of those around it, that an atom has or anything else needs.
    pub(super) inputs: Vec<Var>,
    pub(super) can_fail: bool,
    /// For an atom, plain or negated, what it reads.
    pub(super) reading: Option<(Source, Profile)>,
    /// For an atom, how many times more rows fit its constants and repeats than if all values were as common and independent.
    pub(super) bias: f64,
    /// Whether the goal counts rows, and a layout of this atom has one twice.
    pub(super) can_miscount: bool,
    /// For a plain atom that can be looked up by a window, what the other premises require of its columns.
    pub(super) limits: Vec<Limit>,
}

impl<'r, 'a> Problem<'r, 'a> {
    pub(super) fn new(request: &'r Request<'a>, statistics: &dyn Statistics, catalog: &dyn Catalog) -> Self {
        let in_scope = scope(request);
        let mut users = vec![Vec::new(); request.variable_count];
        let mut parts = Vec::new();
        let body = request.body;
        // In an ordered body, a comparison does not excuse the failures before it.
        let has_windows = !body.ordered && body.premises.len() <= MOST_PREMISES_FOR_WINDOWS;
        let inequalities = if has_windows { limits::inequalities(body, catalog) } else { Vec::new() };
        let is_computed = |var: Var| body.premises.iter().any(|premise| premise.target() == Some(var));
        for (place, premise) in request.body.premises.iter().enumerate() {
            let mut inputs = Vec::new();
            let mut reading = None;
            let mut bias = 1.0;
            match premise {
                Premise::Atom(atom) | Premise::Absent(atom) => {
                    let source = if request.delta == Some(place) {
                        Source::Delta
                    } else {
                        Source::Full(atom.relation)
                    };
                    inputs.extend(variables_of(&atom.terms));
                    let (_, profile) = reading.insert((source, statistics.profile(source)));
                    let share = statistics.share(source, &atom.terms);
                    bias = share.map_or(1.0, |share| share * possibilities(&atom.terms, profile));
                }
                Premise::Test(expr) | Premise::Bind(_, expr) | Premise::Each(_, expr) => {
                    each_variable(expr, &mut |var| inputs.push(var))
                }
            }
            inputs.retain(|var| in_scope[var.index()]);
            inputs.sort_unstable();
            inputs.dedup();
            inputs.iter().for_each(|var| users[var.index()].push(place));
            let limits = match (premise, &reading) {
                (Premise::Atom(atom), Some((_, profile))) if profile.is_stable => {
                    limits::on_atom(atom, &inequalities)
                }
                _ => Vec::new(),
            };
            // The atom counts as a user of its limits, so that they are computed before it if they can be.
            let limiting =
                limits.iter().flat_map(|limit| limit.inputs.iter().copied()).filter(|&var| is_computed(var));
            premise.target().into_iter().chain(limiting).for_each(|var| users[var.index()].push(place));
            let can_miscount = matches!(request.goal, Goal::Counted(_))
                && reading.as_ref().is_some_and(|(source, profile)| {
                    profile.layouts.iter().any(|layout| layout.has_false_repeats)
                        && statistics.has_repeats(*source)
                });
            let can_fail = can_fail(premise, catalog);
            parts.push(Part { premise, inputs, can_fail, reading, bias, can_miscount, limits });
        }
        let mut is_wanted = vec![false; request.variable_count];
        let mut want = |var: Var| is_wanted[var.index()] = in_scope[var.index()];
        match &request.goal {
            Goal::Set { head, .. } => variables_of(head).for_each(&mut want),
            Goal::Distinct(vars) | Goal::Counted(vars) => vars.iter().copied().for_each(&mut want),
        }
        Problem { request, parts, users, is_wanted }
    }

    /// Whether each combination of rows must come out exactly once.
    pub(super) fn is_counted(&self) -> bool {
        matches!(self.request.goal, Goal::Counted(_))
    }

    /// Whether the variable helps to tell which row failed, and no plan can have dropped it by then.
    pub(super) fn is_telling(&self, var: Var) -> bool {
        let is_input = |&user: &usize| self.parts[user].can_fail && self.parts[user].inputs.contains(&var);
        self.is_counted() || self.is_wanted[var.index()] || self.users[var.index()].iter().any(is_input)
    }

    pub(super) fn allows_stages(&self) -> bool {
        !self.is_counted() && self.request.surrounding.is_none()
    }

    /// The places of the plain atoms among the premises.
    pub(super) fn atoms(&self) -> impl Iterator<Item = usize> {
        (0..self.parts.len()).filter(|&place| self.parts[place].is_atom())
    }
}

impl Part<'_> {
    pub(super) fn is_atom(&self) -> bool {
        matches!(self.premise, Premise::Atom(_))
    }

    pub(super) fn has_intervals(&self) -> bool {
        self.reading.as_ref().is_some_and(|(_, profile)| profile.has_intervals)
    }

    pub(super) fn rows(&self) -> f64 {
        self.reading.as_ref().map_or(0.0, |(_, profile)| profile.rows)
    }
}

/// Tells the variables that this body or one around it binds from those that belong to a body within it.
fn scope(request: &Request<'_>) -> Vec<bool> {
    let mut in_scope = vec![false; request.variable_count];
    let mut enter = |var: Var| in_scope[var.index()] = true;
    request.surrounding.iter().flatten().copied().for_each(&mut enter);
    for premise in &request.body.premises {
        match premise {
            Premise::Atom(atom) => variables_of(&atom.terms).for_each(&mut enter),
            Premise::Bind(var, _) | Premise::Each(var, _) => enter(*var),
            Premise::Absent(_) | Premise::Test(_) => {}
        }
    }
    in_scope
}

/// Of how many combinations of values the constants and the repeated variables among the terms allow one.
fn possibilities(terms: &[Term], profile: &Profile) -> f64 {
    let count = |column: usize| profile.distinct[column].max(1.0);
    let choices = |(column, term): (usize, &Term)| match term {
        Term::Constant(_) => count(column),
        Term::Var(_) => terms[..column]
            .iter()
            .position(|it| it == term)
            .map_or(1.0, |first| count(first).max(count(column))),
        Term::Any => 1.0,
    };
    terms.iter().take(profile.distinct.len()).enumerate().map(choices).product()
}
