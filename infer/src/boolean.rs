//! Ground programs whose only uncertainty is independent Boolean random variables. A choice is a row of those.

use crate::rules::Rules;
use crate::{Ground, Lists, Literal, Problem};

/// An atom that holds by chance.
#[derive(Clone, Copy, Debug)]
pub(super) struct RandomVariable {
    /// The atom of the outcome that it decides, before any simplification.
    pub id: u32,
    /// The two chances are kept apart, since either may be tiny.
    pub yes: f64,
    pub no: f64,
    /// α + β, if it has a Beta posterior.
    pub concentration: Option<f64>,
    /// Turns a derivative in its chance into one in the chance of the random variable `id`.
    pub partial_factor: f64,
    /// Whether its chances will be changed, so that no rewrite may rest on them.
    pub is_free: bool,
}

#[derive(Clone, Debug)]
pub(super) struct BooleanGround {
    /// By atom. A random variable has no rules.
    pub variables: Vec<Option<RandomVariable>>,
    rules: Rules,
}

/// A program, with what is asked of it and what is known to hold.
#[derive(Clone, Debug, Default)]
pub(super) struct BooleanProblem {
    pub ground: BooleanGround,
    pub queries: Vec<Literal>,
    pub evidence: Vec<Literal>,
}

impl Default for BooleanGround {
    fn default() -> Self {
        BooleanGround { variables: vec![None], rules: Rules::default() }
    }
}

impl BooleanGround {
    /// It has the same atoms, and more after those.
    pub fn of(ground: &Ground) -> Self {
        let mut boolean =
            BooleanGround { variables: vec![None; ground.atom_count], rules: ground.rules.clone() };
        for choice in &ground.choices {
            let mut is_open = Literal::TRUE;
            for variable in ground.random_variables(choice) {
                if choice.outcomes().len() == 1 {
                    boolean.variables[variable.id as usize] = Some(variable);
                    continue;
                }
                let comes_up = boolean.add(Some(variable));
                boolean.rule(Literal::of(variable.id), [is_open, comes_up]);
                is_open = boolean.all_of([is_open, !comes_up]);
            }
        }
        boolean
    }

    pub fn rule(&mut self, head: Literal, body: impl IntoIterator<Item = Literal>) {
        self.rules.add(head, body);
    }

    fn all_of(&mut self, parts: impl IntoIterator<Item = Literal>) -> Literal {
        let head = self.add(None);
        self.rule(head, parts);
        head
    }

    pub fn add(&mut self, variable: Option<RandomVariable>) -> Literal {
        self.variables.push(variable);
        Literal::of(self.variables.len() as u32 - 1)
    }

    /// The same atoms, with no rules.
    pub fn without_rules(&self) -> BooleanGround {
        BooleanGround { variables: self.variables.clone(), rules: Rules::default() }
    }

    pub fn atom_count(&self) -> usize {
        self.variables.len()
    }

    pub fn is_variable(&self, literal: Literal) -> bool {
        self.variables[literal.index()].is_some()
    }

    pub fn head(&self, rule: u32) -> Literal {
        self.rules.head(rule)
    }

    pub fn body(&self, rule: u32) -> &[Literal] {
        self.rules.body(rule)
    }

    pub fn rules(&self) -> impl ExactSizeIterator<Item = (Literal, &[Literal])> + Clone {
        self.rules.iter()
    }

    /// For each atom, the numbers of its rules.
    pub fn rules_by_head(&self) -> Lists<u32> {
        self.rules.by_head(self.atom_count())
    }
}

impl BooleanProblem {
    pub fn of(Problem { ground, queries, evidence }: &Problem) -> Self {
        BooleanProblem {
            ground: BooleanGround::of(ground),
            queries: queries.clone(),
            evidence: evidence.clone(),
        }
    }

    /// Its queries and its evidence.
    pub fn roots(&self) -> impl Iterator<Item = Literal> + Clone {
        self.queries.iter().chain(&self.evidence).copied()
    }

    /// The same questions of a program that has the same atoms.
    pub fn with_ground(&self, ground: BooleanGround) -> BooleanProblem {
        BooleanProblem { ground, queries: self.queries.clone(), evidence: self.evidence.clone() }
    }
}
