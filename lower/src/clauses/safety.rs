//! Checks that the premises have an order in which every variable is bound before it is read.

use bgl_base::{Diagnostic, Span};
use bgl_ir::{Comparison, Constant, Expr, Premise, Var, intrinsics};
use bgl_lang::ast;

use super::conjunction::Conjunction;
use super::term;
use crate::clauses::Context;

/// Takes a value and a label. Gives the id if the value is a node with that label, and null otherwise.
const ID_IF_LABELLED: &str = intrinsics::ID_IF_LABELLED;

/// A place that needs the value of a variable.
pub(super) struct Use {
    pub var: Var,
    pub name: ast::Text,
    pub span: Span,
}

/// `node = label[id]`, which can bind either of its variables from the other.
pub(super) struct NodePattern {
    pub node: Var,
    pub label: ast::Text,
    pub id: Var,
    pub span: Span,
}

impl NodePattern {
    fn build(&self) -> Premise {
        Premise::Bind(self.node, term::make_node(&self.label, Expr::Var(self.id), self.span))
    }

    pub fn take_apart(&self) -> [Premise; 2] {
        let arguments = vec![Expr::Var(self.node), Expr::Constant(Constant::String(self.label.clone()))];
        let null = Expr::Constant(Constant::Null);
        [
            Premise::Bind(self.id, Expr::call(ID_IF_LABELLED, arguments, self.span)),
            Premise::Test(Expr::compare(Expr::Var(self.id), Comparison::Different, null, self.span)),
        ]
    }
}

/// Which variables have values, kept up to date in time linear in the size of the body.
pub(super) struct Boundness {
    is_bound: Vec<bool>,
    /// For each variable, the steps that wait for it.
    waiting: Vec<Vec<usize>>,
    /// For each step, how many inputs it lacks and what it binds.
    steps: Vec<(usize, Var)>,
}

impl Boundness {
    fn of(premises: &[Premise], variables: usize) -> Self {
        let mut boundness = Boundness {
            is_bound: vec![false; variables],
            waiting: vec![Vec::new(); variables],
            steps: Vec::new(),
        };
        for premise in premises {
            match premise {
                Premise::Atom(atom) => atom.vars().for_each(|var| boundness.bind(var)),
                Premise::Bind(var, value) | Premise::Each(var, value) => {
                    boundness.add_step(value.vars(), *var)
                }
                Premise::Absent(_) | Premise::Test(_) => {}
            }
        }
        boundness
    }

    pub fn has(&self, var: Var) -> bool {
        self.is_bound[var.index()]
    }

    /// Whether an equation or a built-in predicate could bind it.
    pub fn is_computed(&self, var: Var) -> bool {
        self.steps.iter().any(|&(_, output)| output == var)
    }

    pub fn add_step(&mut self, mut inputs: Vec<Var>, output: Var) {
        inputs.retain(|&input| !self.has(input));
        for input in &inputs {
            self.waiting[input.index()].push(self.steps.len());
        }
        self.steps.push((inputs.len(), output));
        if inputs.is_empty() {
            self.bind(output);
        }
    }

    pub fn bind(&mut self, var: Var) {
        let mut newly_bound = vec![var];
        while let Some(var) = newly_bound.pop() {
            self.is_bound[var.index()] = true;
            for step in std::mem::take(&mut self.waiting[var.index()]) {
                let (lacking, output) = &mut self.steps[step];
                *lacking -= 1;
                if *lacking == 0 {
                    newly_bound.push(*output);
                }
            }
        }
    }
}

impl Conjunction {
    /// Ends the body, and reports the variables that nothing binds.
    pub fn close(&mut self, context: &mut Context<'_>) -> Option<()> {
        self.is_closed = true;
        let mut boundness = Boundness::of(&self.premises, self.variables.iter().len());
        // An interval is tested against such a variable, as it would be in the body around this one.
        self.given.iter().filter(|&&var| self.is_in_an_interval(var)).for_each(|&var| boundness.bind(var));
        self.orient(&mut boundness);
        self.unless_given = self.errors(context, &boundness);

        self.inputs.iter().filter(|&&var| !self.is_in_an_interval(var)).for_each(|&var| boundness.bind(var));
        self.orient(&mut boundness);
        self.bind_remaining_intervals(&mut boundness);
        self.orient(&mut boundness);
        let errors = self.errors(context, &boundness);
        let is_safe = errors.is_empty();
        errors.into_iter().for_each(|(_, error)| context.report(error));
        is_safe.then_some(())
    }

    /// An error for each variable that is needed and is not bound so far.
    fn errors(&self, context: &Context<'_>, boundness: &Boundness) -> Vec<(Var, Diagnostic)> {
        let unbound: Vec<&Use> = self.uses.iter().filter(|used| !boundness.has(used.var)).collect();
        let error = |used: &Use| {
            let bound = self.scope.iter().filter(|&(_, &var)| boundness.has(var)).map(|(name, _)| &**name);
            (used.var, self.unbound(context, &used.name, used.span, bound))
        };
        first_causes(unbound, boundness).into_iter().map(error).collect()
    }

    /// Settles the premises that can work in more than one direction, as far as what is bound allows.
    fn orient(&mut self, boundness: &mut Boundness) {
        loop {
            self.orient_node_patterns(boundness);
            if !self.orient_intervals(boundness) && !self.choose_keys(boundness) && !self.solve(boundness) {
                return;
            }
        }
    }

    /// Tells whether there were any to choose.
    fn choose_keys(&mut self, boundness: &mut Boundness) -> bool {
        let mut choices = std::mem::take(&mut self.key_choices);
        choices.retain(|&(key, _)| !boundness.has(key));
        for (key, keys) in &choices {
            boundness.add_step(keys.vars(), *key);
            self.premises.push(Premise::Each(*key, keys.clone()));
        }
        !choices.is_empty()
    }

    /// Builds each node whose id is known, so that it can be looked up, and takes the others apart.
    fn orient_node_patterns(&mut self, boundness: &mut Boundness) {
        let mut patterns = std::mem::take(&mut self.node_patterns);
        loop {
            let before = patterns.len();
            patterns.retain(|pattern| {
                if boundness.has(pattern.id) {
                    self.premises.push(pattern.build());
                    boundness.bind(pattern.node);
                } else if boundness.has(pattern.node) {
                    self.premises.extend(pattern.take_apart());
                    boundness.bind(pattern.id);
                }
                !boundness.has(pattern.node)
            });
            if patterns.len() == before {
                return;
            }
        }
    }
}

/// The first use of each unbound variable, leaving out those that would be bound if the others were.
fn first_causes<'a>(mut unbound: Vec<&'a Use>, boundness: &Boundness) -> Vec<&'a Use> {
    let mut is_computed = vec![false; boundness.is_bound.len()];
    for (_, output) in &boundness.steps {
        is_computed[output.index()] = true;
    }
    if unbound.iter().all(|used| is_computed[used.var.index()]) {
        // They wait for each other.
        unbound.truncate(1);
    } else {
        unbound.retain(|used| !is_computed[used.var.index()]);
    }
    unbound.sort_by_key(|used| (used.var, used.span));
    unbound.dedup_by_key(|used| used.var);
    unbound
}
