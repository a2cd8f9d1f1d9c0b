//! Adds an atom to a draft, and estimates what comes of it.

use std::cmp::Ordering;

use bgl_ir::{Premise, Term, Var};

use super::draft::{Draft, Status};
use super::uses::variables_of;
use super::{Held, Layout, Operation, Profile, Scan, Source, Tail, Use, cost};

/// Rows with more columns than this are wide.
const NARROW_ROW: usize = 3;

/// One atom in one of its layouts.
#[derive(Clone, Copy)]
pub(super) struct Reading<'p> {
    place: usize,
    source: Source,
    terms: &'p [Term],
    profile: &'p Profile,
    pub(super) layout: Layout,
    /// Whether to look the rows up by a window.
    uses_window: bool,
}

/// A scan, with what one run of it costs and how many rows it finds.
pub(super) struct Estimate {
    pub(super) scan: Scan,
    pub(super) lookup: f64,
    pub(super) visiting: f64,
    pub(super) found: f64,
}

impl Reading<'_> {
    fn distinct(&self, column: usize) -> f64 {
        self.profile.distinct.get(column).copied().unwrap_or(self.profile.rows).max(1.0)
    }

    fn set_size(&self) -> f64 {
        (self.profile.rows / self.layout.keys.max(1.0)).max(1.0)
    }

    /// The variable of the set column, unless a key column has it too.
    pub(super) fn set_variable(&self) -> Option<Var> {
        let Term::Var(var) = self.terms[self.layout.set_column?] else { return None };
        (variables_of(self.terms).filter(|&other| other == var).count() == 1).then_some(var)
    }

    pub(super) fn key_terms(&self) -> impl Iterator<Item = (usize, &Term)> {
        let width =
            if self.layout.set_column.is_some() { self.terms.len() } else { self.profile.distinct.len() };
        self.terms[..width].iter().enumerate().filter(|&(column, _)| Some(column) != self.layout.set_column)
    }
}

impl<'p> Draft<'p, '_> {
    /// The ways worth trying to read the atom, plain or negated, at this place.
    pub(super) fn readings(&self, place: usize) -> Vec<Reading<'p>> {
        let part = &self.problem.parts[place];
        let (Premise::Atom(atom) | Premise::Absent(atom), Some((source, profile))) =
            (part.premise, &part.reading)
        else {
            return Vec::new();
        };
        // Interning a keyed relation's values pays only in order to look rows up by them.
        let values = &atom.terms[profile.distinct.len()..];
        let suits_sets = values.is_empty() || variables_of(values).any(|var| self.is_known(var));
        let is_usable = |layout: &&Layout| match layout.set_column {
            Some(_) => suits_sets,
            None => !(layout.has_false_repeats && part.can_miscount),
        };
        let layouts = profile.layouts.iter().filter(is_usable);
        let reading = |&layout: &Layout| Reading {
            place,
            source: *source,
            terms: &atom.terms,
            profile,
            layout,
            uses_window: false,
        };
        let mut readings: Vec<Reading<'p>> = layouts.map(reading).collect();
        if atom.terms.len() > NARROW_ROW {
            self.keep_promising(&mut readings);
        }
        if self.window(place).is_some() {
            // The index has its own list of the rows, without repeats.
            let indexed = profile.layouts[0].indexed * profile.rows / profile.layouts[0].keys.max(1.0);
            let layout = Layout {
                set_column: None,
                keys: profile.rows,
                regrouped: 0.0,
                indexed,
                has_false_repeats: false,
            };
            readings.push(Reading { uses_window: true, ..reading(&layout) });
        }
        readings
    }

    /// Wide rows seldom gain from another set column. Leaving most out shortens the search, and lets plans share views.
    fn keep_promising(&self, readings: &mut Vec<Reading<'p>>) {
        let is_free =
            |it: &Reading<'p>| it.layout.set_column.is_none_or(|column| !self.is_given(&it.terms[column]));
        let is_there = |it: &Reading<'p>| it.layout.regrouped == 0.0;
        let has_free_layout = readings.iter().any(|it| is_there(it) && is_free(it));
        let fullest = readings.iter().filter(|it| is_free(it) && !is_there(it)).min_by(|left, right| {
            (left.layout.regrouped, left.layout.keys)
                .partial_cmp(&(right.layout.regrouped, right.layout.keys))
                .unwrap_or(Ordering::Equal)
        });
        let spare =
            fullest.filter(|it| !has_free_layout || it.set_size() >= 2.0).map(|it| it.layout.set_column);
        let is_held = |it: &Reading<'p>| {
            it.set_variable().and_then(|var| self.held(var)).is_some_and(|(_, size)| size >= 2.0)
        };
        if readings.iter().any(is_there) || spare.is_some() {
            readings.retain(|it| is_there(it) || is_held(it) || Some(it.layout.set_column) == spare);
        }
    }

    /// About how many rows one lookup finds, if values go together and common ones are looked up as often as they occur.
    fn most_found(&self, reading: Reading<'p>) -> f64 {
        let mut rows = reading.profile.rows * self.problem.parts[reading.place].bias;
        let mut least = 1.0_f64;
        let mut all = 1.0;
        for (column, (term, skew)) in reading.terms.iter().zip(&reading.profile.skew).enumerate() {
            match *term {
                Term::Constant(_) => rows /= reading.distinct(column),
                Term::Var(var) if self.is_known(var) => {
                    let share = (skew / reading.distinct(column)).min(1.0);
                    least = least.min(share);
                    all *= share;
                }
                _ => {}
            }
        }
        rows * (least * all).sqrt()
    }

    /// Joins a plain atom.
    pub(super) fn join(&mut self, reading: Reading<'p>) {
        let narrowed = reading.set_variable().filter(|&var| self.held(var).is_some());
        for var in variables_of(reading.terms).filter(|&var| Some(var) != narrowed) {
            self.expand(var);
        }
        self.is_done[reading.place] = true;
        if let Some(window) = self.window(reading.place).filter(|_| reading.uses_window) {
            window.inputs().for_each(|var| self.expand(var));
            let Estimate { scan, lookup, visiting, found } = self.estimate(reading, true);
            let share = window.share(found);
            let depth = found.max(2.0).log2();
            self.cost += reading.layout.indexed * cost::SORTING;
            let unit_cost = lookup + cost::EXPRESSION + 2.0 * depth + visiting * share;
            self.push(Operation::Window(scan, window), None, unit_cost, found * share);
            // Nothing tells how wide the window is.
            self.raise_ceiling(found.powf(0.75) / (found * share).max(1.0));
            return self.release_dead_sets();
        }
        let new: Vec<Var> = variables_of(reading.terms).filter(|&var| !self.is_known(var)).collect();
        let is_filter =
            !self.problem.is_counted() && narrowed.is_none() && !new.iter().any(|&var| self.is_live(var));
        let most = self.most_found(reading);
        let Estimate { scan, lookup, visiting, found } = self.estimate(reading, !is_filter);
        if is_filter {
            new.iter().for_each(|&var| self.set_status(var, Status::Dropped));
            self.push(Operation::Present(scan), None, lookup + visiting / found.max(1.0), found.min(1.0));
        } else {
            let held = if let Tail::Hold(held) = scan.tail { self.held(held.var) } else { None };
            self.push(Operation::Scan(scan), None, lookup + visiting, found);
            if reading.terms.len() > NARROW_ROW {
                self.raise_ceiling(most / found.max(1.0) / held.map_or(1.0, |(_, size)| size));
            }
        }
        self.release_dead_sets();
    }

    /// Binds the atom's new variables, and charges for any layout or index that it needs.
    pub(super) fn estimate(&mut self, reading: Reading<'p>, needs_every_row: bool) -> Estimate {
        let before: Vec<Var> = variables_of(reading.terms).filter(|&var| self.has_value(var)).collect();
        let crowding = self.crowding(reading);
        let mut keys = Vec::new();
        let mut visited = reading.layout.keys.max(1.0);
        let mut share = 1.0;
        let bias = self.problem.parts[reading.place].bias;
        let is_looked_up = reading.key_terms().any(|(_, term)| matches!(term, Term::Constant(_)));
        let repeats = |var: Var| variables_of(reading.terms).filter(|&it| it == var).count() > 1;
        let is_looked_up = is_looked_up && !variables_of(reading.terms).any(repeats);
        *if is_looked_up { &mut visited } else { &mut share } *= bias;
        for (column, term) in reading.key_terms() {
            let (usage, selectivity) =
                self.use_column(term, reading.distinct(column), &before, Status::Bound);
            *if matches!(usage, Use::Match(_)) { &mut visited } else { &mut share } *= selectivity;
            keys.push(usage);
        }
        let matched = keys.iter().filter(|usage| matches!(usage, Use::Match(_))).count();
        self.cost += reading.layout.regrouped * cost::regrouping(keys.len());
        let mut set_crowding = 1.0;
        if matched == keys.len() && !reading.layout.has_false_repeats {
            visited = if reading.layout.set_column.is_some() { visited.min(1.0) } else { visited };
            set_crowding = crowding;
        } else if matched > 0 {
            visited *= crowding;
            self.cost += reading.layout.indexed * cost::indexing(matched);
        }
        // Rows that an index links lie far apart.
        let step = if matched > 0 { cost::LINKED_ROW } else { cost::ITERATION };
        let (tail, tail_cost, fan_out) = match reading.layout.set_column {
            Some(column) => self.use_set(reading, column, set_crowding, &before, needs_every_row),
            None => self.use_values(reading, &before),
        };
        for (term, &skew) in reading.terms.iter().zip(&reading.profile.skew) {
            if let Term::Var(var) = term
                && !before.contains(var)
            {
                self.variables[var.index()].skew = skew;
            }
        }
        Estimate {
            lookup: if matched == 0 { 0.0 } else { cost::lookup(matched) },
            visiting: visited * (step + share * tail_cost),
            found: visited * share * fan_out,
            scan: Scan { source: reading.source, set_column: reading.layout.set_column, keys, tail },
        }
    }

    /// How many times more rows than usual a lookup finds, if it goes from one column's hubs to another's.
    fn crowding(&self, reading: Reading<'p>) -> f64 {
        let mut given =
            reading.terms.iter().zip(&reading.profile.skew).filter(|(term, _)| self.is_given(term));
        let (Some((Term::Var(var), skew)), None) = (given.next(), given.next()) else { return 1.0 };
        let lesser = skew.min(self.variables[var.index()].skew);
        if lesser < cost::HUB_SKEW { 1.0 } else { lesser }
    }

    /// What to do with a column that has `distinct` values, and the share of rows that then match.
    fn use_column(&mut self, term: &Term, distinct: f64, before: &[Var], status: Status) -> (Use, f64) {
        match *term {
            Term::Any => (Use::Skip, 1.0),
            Term::Constant(_) => (Use::Match(term.clone()), 1.0 / distinct),
            Term::Var(var) if self.has_value(var) => {
                let usage = if before.contains(&var) { Use::Match(term.clone()) } else { Use::Repeat(var) };
                (usage, self.meet(var, distinct))
            }
            Term::Var(var) => {
                self.set_status(var, status);
                self.variables[var.index()].domain = distinct;
                (Use::Bind(var), 1.0)
            }
        }
    }

    /// The chance that the variable equals a column's value, taking the fewer values to be among the more.
    fn meet(&mut self, var: Var, distinct: f64) -> f64 {
        let domain = self.domain(var);
        self.variables[var.index()].domain = domain.min(distinct);
        1.0 / domain.max(distinct)
    }

    /// What to do with a cell's values, what that costs, and the share of cells that pass.
    fn use_values(&mut self, reading: Reading<'p>, before: &[Var]) -> (Tail, f64, f64) {
        let mut uses = Vec::new();
        let mut share = 1.0;
        for term in &reading.terms[reading.profile.distinct.len()..] {
            let (usage, selectivity) = match *term {
                Term::Var(var) if !self.has_value(var) && !self.is_mentioned_again(var, reading) => {
                    (Use::Skip, 1.0)
                }
                _ => self.use_column(term, reading.profile.rows.sqrt().max(1.0), before, Status::Computed),
            };
            uses.push(usage);
            share *= selectivity;
        }
        let is_ignored = uses.iter().all(|usage| *usage == Use::Skip);
        (if is_ignored { Tail::Ignore } else { Tail::Values(uses) }, cost::ITERATION, share)
    }

    /// What to do with a key's set, what that costs, and how many times the next step then runs.
    fn use_set(
        &mut self,
        reading: Reading<'p>,
        column: usize,
        crowding: f64,
        before: &[Var],
        needs_every_row: bool,
    ) -> (Tail, f64, f64) {
        let term = &reading.terms[column];
        let size = reading.set_size();
        let distinct = reading.distinct(column);
        let lone = reading.set_variable();
        if let Some((held, own_size)) = lone.and_then(|var| self.held(var)) {
            let pass = cost::set_pass(own_size.min(size) * 2.0, distinct);
            let common = own_size * size * self.meet(held.var, distinct);
            self.set_status(held.var, Status::Held { slot: held.slot, size: common.max(1.0) });
            return (Tail::Narrow(held), 2.0 + pass, common.min(1.0));
        }
        // An intersection is spared this, since two sets that meet are seldom both those of hubs.
        let size = (size * crowding).min(size.max(distinct));
        let new = lone.filter(|&var| !self.has_value(var));
        let is_unused = *term == Term::Any || new.is_some_and(|var| !self.is_live(var));
        if is_unused && !(needs_every_row && self.problem.is_counted()) {
            return (Tail::Ignore, 0.0, 1.0);
        }
        if let Some((var, slot)) = new.zip(self.free_slot()) {
            self.set_status(var, Status::Held { slot, size });
            self.variables[var.index()].domain = distinct;
            return (Tail::Hold(Held { var, slot }), 0.0, 1.0);
        }
        match self.use_column(term, distinct, before, Status::Bound) {
            (usage @ (Use::Skip | Use::Bind(_)), _) => (Tail::Member(usage), size * cost::ITERATION, size),
            (usage, selectivity) => (Tail::Member(usage), 2.0, (size * selectivity).min(1.0)),
        }
    }

    fn is_mentioned_again(&self, var: Var, reading: Reading<'p>) -> bool {
        self.is_live(var) || variables_of(reading.terms).filter(|&other| other == var).count() > 1
    }
}
