//! Places the premises other than plain atoms: each as early as it can go without expanding a held set.

use bgl_ir::{Expr, Premise, Term, Var, intrinsics};

use super::draft::{Draft, Status};
use super::join::Estimate;
use super::uses::as_exclusion;
use super::{Operation, Tail, cost};

/// How many equations a variable is followed through.
const MOST_STEPS: usize = 3;

impl<'a> Draft<'_, 'a> {
    /// Adds every condition that is ready.
    pub(super) fn settle(&mut self) {
        while self.add_candidates() {}
        self.release_dead_sets();
    }

    /// Adds the candidates that need not wait, up to one that may make others ready. Tells whether there were any.
    fn add_candidates(&mut self) -> bool {
        let mut has_added = false;
        for place in self.candidates() {
            if self.try_early(place) {
                has_added = true;
                if self.problem.parts[place].premise.target().is_some() {
                    break;
                }
            }
        }
        has_added
    }

    /// Adds the remaining conditions, expanding what they need but `spared` last, since a condition may then
    /// take its set whole. Fails if one needs a variable that nothing binds.
    pub(super) fn finish_conditions(&mut self, spared: Option<Var>) -> Option<()> {
        while self.is_done.contains(&false) {
            let remaining = (0..self.is_done.len()).filter(|&place| !self.is_done[place]);
            let ready = self.candidates().into_iter().min_by_key(|&place| self.held_inputs(place).count());
            // The written order gives way if it would leave nothing to do.
            let place = ready.or_else(|| remaining.into_iter().find(|&place| self.has_inputs(place)))?;
            let unspared = self.held_inputs(place).find(|&var| Some(var) != spared);
            match unspared {
                Some(var) => self.expand(var),
                None => self.add_condition(place),
            }
            self.settle();
        }
        Some(())
    }

    /// The conditions whose variables are known and whose turn has come, those that cannot fail first.
    fn candidates(&self) -> Vec<usize> {
        let mut places = Vec::new();
        for (place, part) in self.problem.parts.iter().enumerate() {
            if !self.is_done[place] && !part.is_atom() {
                places.extend(self.has_inputs(place).then_some(place));
                if part.can_fail && self.problem.request.body.ordered {
                    break;
                }
            }
        }
        places.sort_by_key(|&place| self.problem.parts[place].can_fail);
        places
    }

    fn has_inputs(&self, place: usize) -> bool {
        self.problem.parts[place].inputs.iter().all(|&var| self.is_known(var))
    }

    fn held_inputs(&self, place: usize) -> impl Iterator<Item = Var> {
        let part = &self.problem.parts[place];
        part.inputs.iter().copied().chain(part.premise.target()).filter(|&var| self.held(var).is_some())
    }

    /// Adds the condition if there is no gain in waiting.
    fn try_early(&mut self, place: usize) -> bool {
        let needs_expansion = self.held_inputs(place).next().is_some();
        let should_add = match self.problem.parts[place].premise {
            Premise::Bind(var, _) | Premise::Each(var, _) if !self.is_known(*var) => {
                // A computed list, such as a range, can be of any length.
                let is_long =
                    matches!(self.problem.parts[place].premise, Premise::Each(_, Expr::Call { .. }));
                let is_used = self.remaining_users(*var).any(|user| user != place);
                is_used && !needs_expansion && !is_long || self.leads_to_atom(*var, MOST_STEPS)
            }
            Premise::Absent(_) if needs_expansion => return self.try_subtraction(place),
            Premise::Test(expr) if needs_expansion => return self.try_exclusion(place, expr),
            _ => !needs_expansion,
        };
        if should_add {
            self.add_condition(place);
        }
        should_add
    }

    /// Whether an atom that remains has the variable, or one that is computed from it in at most so many steps.
    fn leads_to_atom(&self, var: Var, steps: usize) -> bool {
        self.remaining_users(var).any(|user| {
            let part = &self.problem.parts[user];
            let next = part.premise.target().filter(|&next| steps > 0 && !self.is_known(next) && next != var);
            part.is_atom() || next.is_some_and(|next| self.leads_to_atom(next, steps - 1))
        })
    }

    fn add_condition(&mut self, place: usize) {
        for var in self.held_inputs(place).collect::<Vec<_>>() {
            self.expand(var);
        }
        let part = &self.problem.parts[place];
        self.is_done[place] = true;
        self.can_fail |= part.can_fail;
        let (operation, share) = match part.premise {
            Premise::Atom(_) | Premise::Absent(_) => return self.add_negation(place),
            Premise::Test(expr) if as_exclusion(expr).is_some() => (Operation::Test(expr), 1.0),
            Premise::Test(expr) => (Operation::Test(expr), cost::TEST_PASSES),
            Premise::Bind(var, Expr::Call { function, .. })
                if self.has_value(*var) && function == intrinsics::IMPLIED =>
            {
                return;
            }
            Premise::Bind(var, expr) if self.has_value(*var) => {
                (Operation::Check(*var, expr), 1.0 / self.domain(*var))
            }
            Premise::Bind(var, expr) => {
                self.set_status(*var, Status::Computed);
                self.variables[var.index()].domain =
                    part.inputs.iter().map(|&var| self.domain(var)).fold(1.0, f64::max);
                (Operation::Bind(*var, expr), 1.0)
            }
            Premise::Each(var, list) if self.has_value(*var) => {
                (Operation::Among(*var, list), cost::TEST_PASSES)
            }
            Premise::Each(var, list) => {
                self.set_status(*var, Status::Computed);
                let items = cost::items(list);
                self.variables[var.index()].domain = self.passes.max(1.0) * items;
                (Operation::Each(*var, list), items)
            }
        };
        self.push(operation, Some(place), cost::EXPRESSION, share);
    }

    fn add_negation(&mut self, place: usize) {
        let attempts = self.readings(place).into_iter().map(|reading| {
            let mut draft = self.clone();
            let Estimate { scan, lookup, visiting, found } = draft.estimate(reading, false);
            draft.variables.clone_from(&self.variables);
            draft.push(
                Operation::Absent(scan),
                Some(place),
                lookup + visiting / found.max(1.0),
                cost::NEGATION_PASSES,
            );
            draft
        });
        if let Some(best) = attempts.min_by(|left, right| left.cost.total_cmp(&right.cost)) {
            *self = best;
        }
    }

    /// Does a negation on a whole set, if the rest of its atom picks out one key.
    fn try_subtraction(&mut self, place: usize) -> bool {
        let mut readings = self.readings(place).into_iter();
        let Some((reading, (held, size))) = readings.find_map(|reading| {
            let held = self.held(reading.set_variable()?)?;
            reading.key_terms().all(|(_, term)| self.is_given(term)).then_some((reading, held))
        }) else {
            return false;
        };
        let variables = self.variables.clone();
        let Estimate { mut scan, lookup, visiting, .. } = self.estimate(reading, false);
        scan.tail = Tail::Ignore;
        self.variables = variables;
        self.is_done[place] = true;
        let share = if size < 2.0 { cost::NEGATION_PASSES } else { 1.0 };
        self.push(Operation::Subtract(scan, held), Some(place), lookup + visiting, share);
        true
    }

    /// Does a `!=` on a whole set, if its other side is one value.
    fn try_exclusion(&mut self, place: usize, expr: &'a Expr) -> bool {
        let held = |term: &Term| if let Term::Var(var) = term { self.held(*var) } else { None };
        let Some([left, right]) = as_exclusion(expr) else { return false };
        let ((held, _), other) = match (held(&left), held(&right)) {
            (Some(held), None) => (held, right),
            (None, Some(held)) => (held, left),
            _ => return false,
        };
        self.is_done[place] = true;
        self.push(Operation::Exclude(held, other), Some(place), 2.0, 1.0);
        true
    }
}
