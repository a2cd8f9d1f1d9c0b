//! What is known part of the way through a body, and where each value came from.

use bgl_ir::{Atom, Premise, Rule, Term, Var};

use crate::passes::magic_sets::Columns;

#[derive(Clone)]
pub(super) struct Known {
    pub is_bound: Vec<bool>,
    /// For each variable, whether it belongs to the body at hand or to one around it.
    pub is_in_scope: Vec<bool>,
    /// For each variable, whether it is computed from constants alone.
    is_fixed: Vec<bool>,
    /// The premises so far, and the places among them of those that fix a variable and of the tests.
    pub placed: Vec<Premise>,
    fixing: Vec<usize>,
    tests: Vec<(usize, Vec<Var>)>,
    origins: Vec<Origin>,
    /// Whether what is placed from here on rests on values that a recursion is still improving.
    pub is_unsettled: bool,
}

/// A premise that gives some variables their values together. Demand that is drawn from one origin has no more
/// rows than that has, so it costs no more than reading it.
#[derive(Clone)]
struct Origin {
    place: usize,
    vars: Vec<Var>,
    /// The origin that it is looked up by.
    parent: Option<usize>,
    /// Whether constants narrow it down, by way of its parents.
    is_selective: bool,
    /// Whether a function makes one of its values.
    is_computed: bool,
}

/// Which origins may be drawn on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Draw {
    Any,
    Selective,
    /// Selective ones that invent no value, since a recursion might never stop asking for more.
    Finite,
    Nothing,
}

/// The columns of an atom that constants and one origin give.
pub(super) struct Binding {
    pub columns: Columns,
    origin: Option<usize>,
}

impl Known {
    pub fn new(rule: &Rule) -> Self {
        let none = vec![false; rule.variables.iter().len()];
        let mut is_in_scope = none.clone();
        rule.head.vars().for_each(|var| is_in_scope[var.index()] = true);
        Known {
            is_bound: none.clone(),
            is_in_scope,
            is_fixed: none,
            placed: Default::default(),
            fixing: Default::default(),
            tests: Default::default(),
            origins: Default::default(),
            is_unsettled: false,
        }
    }

    pub fn give(&mut self, vars: &[Var]) {
        vars.iter().for_each(|var| self.is_bound[var.index()] = true);
    }

    pub fn has(&self, var: Var) -> bool {
        self.is_bound[var.index()]
    }

    /// Whether a variable that is more than a constant ties the atom to what is known.
    pub fn is_linked(&self, atom: &Atom, count: usize) -> bool {
        atom.terms[..count]
            .iter()
            .filter_map(Term::var)
            .any(|var| self.has(var) && !self.is_fixed[var.index()])
    }

    /// Those of the atom's first `count` columns that have values.
    pub fn columns(&self, atom: &Atom, count: usize) -> Columns {
        columns_where(atom, count, |var| self.has(var))
    }

    /// The most of the first `count` columns that one origin can give.
    pub fn binding(&self, atom: &Atom, count: usize, draw: Draw) -> Binding {
        let columns = |vars: &[Var]| {
            columns_where(atom, count, |var| self.is_fixed[var.index()] || vars.contains(&var))
        };
        let mut best = (Binding { columns: columns(&[]), origin: None }, true);
        for (place, origin) in self.origins.iter().enumerate() {
            let is_allowed = match draw {
                Draw::Any => true,
                Draw::Selective => origin.is_selective,
                Draw::Finite => origin.is_selective && !origin.is_computed,
                Draw::Nothing => false,
            };
            let columns = if is_allowed { columns(&origin.vars) } else { continue };
            if (columns.len(), origin.is_selective) > (best.0.columns.len(), best.1) {
                best = (Binding { columns, origin: Some(place) }, origin.is_selective);
            }
        }
        best.0
    }

    /// The premises that give a binding: its origin with its parents, and the tests on that origin.
    pub fn premises_for(&self, binding: &Binding) -> Vec<Premise> {
        let chain = std::iter::successors(binding.origin, |&origin| self.origins[origin].parent);
        let mut places: Vec<usize> =
            chain.map(|origin| self.origins[origin].place).chain(self.fixing.iter().copied()).collect();
        if let Some(origin) = binding.origin.map(|origin| &self.origins[origin]) {
            places.extend(
                self.tests.iter().filter(|(_, vars)| self.covers(origin, vars)).map(|&(place, _)| place),
            );
        }
        places.sort_unstable();
        places.dedup();
        places.into_iter().map(|place| self.placed[place].clone()).collect()
    }

    /// Places a plain atom, of which the first `count` columns can be asked by.
    pub fn join(&mut self, atom: Atom, count: usize, is_seed: bool) {
        let Binding { columns, origin: parent } = self.binding(&atom, count, Draw::Selective);
        let vars: Vec<Var> = atom.vars().collect();
        self.give(&vars);
        self.add_origin(Origin {
            place: 0,
            vars,
            parent,
            is_selective: is_seed || !columns.is_empty(),
            is_computed: false,
        });
        self.placed.push(Premise::Atom(atom));
    }

    /// Lets the atom that is about to be placed narrow down the demand of any origin that has all its variables.
    pub fn add_test(&mut self, atom: &Atom) {
        if atom.vars().all(|var| self.has(var)) {
            self.tests.push((self.placed.len(), atom.vars().collect()));
        }
    }

    /// Places a premise that needs these variables, and reads no derived relation.
    pub fn compute(&mut self, premise: Premise, inputs: Vec<Var>) {
        let is_constant = inputs.iter().all(|var| self.is_fixed[var.index()]);
        match premise.target().filter(|&target| !self.has(target)) {
            None => {
                self.tests.push((self.placed.len(), inputs.into_iter().chain(premise.target()).collect()))
            }
            Some(target) if is_constant && matches!(premise, Premise::Bind(..)) => {
                self.fixing.push(self.placed.len());
                self.is_fixed[target.index()] = true;
            }
            Some(target) if is_constant => {
                self.add_origin(Origin {
                    place: 0,
                    vars: vec![target],
                    parent: None,
                    is_selective: true,
                    is_computed: false,
                });
            }
            Some(target) => {
                let covering =
                    (0..self.origins.len()).filter(|&origin| self.covers(&self.origins[origin], &inputs));
                if let Some(parent) = covering.max_by_key(|&origin| self.origins[origin].is_selective) {
                    let mut origin =
                        Origin { parent: Some(parent), is_computed: true, ..self.origins[parent].clone() };
                    origin.vars.push(target);
                    self.add_origin(origin);
                }
            }
        }
        self.place(premise);
    }

    /// Places a premise that no demand is drawn from.
    pub fn place(&mut self, premise: Premise) {
        self.give(premise.target().as_slice());
        self.placed.push(premise);
    }

    /// For the premise that is about to be placed.
    fn add_origin(&mut self, origin: Origin) {
        self.origins.push(Origin {
            place: self.placed.len(),
            is_selective: origin.is_selective && !self.is_unsettled,
            ..origin
        });
    }

    fn covers(&self, origin: &Origin, vars: &[Var]) -> bool {
        vars.iter().all(|var| self.is_fixed[var.index()] || origin.vars.contains(var))
    }
}

fn columns_where(atom: &Atom, count: usize, is_given: impl Fn(Var) -> bool) -> Columns {
    let has_value = |&column: &usize| match atom.terms[column] {
        Term::Var(var) => is_given(var),
        Term::Constant(_) => true,
        Term::Any => false,
    };
    (0..count).filter(has_value).collect()
}
