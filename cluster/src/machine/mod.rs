//! What a worker does to single rows and groups.
//!
//! Variables that are only carried along stay bytes. Those that an expression needs are read into an interner of the
//! worker's own, which is thrown away now and then, as nothing outlasts a row in it.

mod formula;
mod merge;
mod routine;

use std::ops::Range;
use std::sync::Arc;

use bgl_base::Interrupt;
use bgl_eval::{Interner, Registry, Value};
use bgl_ir::Var;
use smallvec::SmallVec;

use crate::fault::Fault;
use crate::plan::{Column, Condition, Kind, Pass};
use crate::row::items::{self, NULL, POISON};
use crate::{Row, Setup};
use formula::Failure;
pub(crate) use routine::Merger;

const MOST_INTERNED: usize = 4 << 20;
const USES_BETWEEN_LOOKS: u8 = 255;
/// Where the buffer has these two items.
const NULL_PLACE: Range<usize> = 0..1;
const POISON_PLACE: Range<usize> = 1..2;

pub(crate) type Pairs = SmallVec<[(Row, Row); 1]>;

pub(crate) struct Machine {
    registry: Arc<Registry>,
    interrupt: Interrupt,
    interner: Interner,
    uses: u8,
    /// The rows at hand, and then what has been computed from them.
    buffer: Vec<u8>,
    /// Where each variable is in the buffer.
    places: Vec<Range<usize>>,
    output: Vec<u8>,
}

impl Machine {
    pub fn new(setup: &Setup) -> Self {
        let registry = Arc::clone(&setup.registry);
        let interrupt = setup.settings.interrupt.clone();
        Machine {
            registry,
            interrupt,
            interner: Default::default(),
            uses: 0,
            buffer: vec![NULL, POISON],
            places: Default::default(),
            output: Default::default(),
        }
    }

    /// Comes before each piece of work.
    fn tidy(&mut self) {
        self.uses = self.uses.wrapping_add(1);
        if self.uses == USES_BETWEEN_LOOKS && self.interner.footprint() > MOST_INTERNED {
            self.interner = Interner::default();
        }
    }

    /// The pairs that a pass makes of the columns of these rows.
    pub fn run(&mut self, pass: &Pass, rows: [&[u8]; 3]) -> Pairs {
        // One step of a join can be very long, and has no other way out.
        if self.interrupt.is_due() {
            return Pairs::new();
        }
        self.tidy();
        self.buffer.truncate(POISON_PLACE.end);
        rows.into_iter().for_each(|row| self.buffer.extend_from_slice(row));
        self.places.resize(self.places.len().max(pass.variable_count), NULL_PLACE);
        pass.taint.into_iter().for_each(|taint| self.places[taint.index()] = NULL_PLACE);
        let mut start = POISON_PLACE.end;
        let mut pairs = Pairs::new();
        for column in &pass.inputs {
            let place = start..start + items::length(&self.buffer[start..]);
            start = place.end;
            match column {
                Column::Var(var) => self.places[var.index()] = place,
                Column::Same(var) if self.buffer[place.clone()] != *self.item(*var) => return pairs,
                Column::Constant(row) if self.buffer[place] != *row.bytes() => return pairs,
                _ => {}
            }
        }
        self.go_on(pass, &pass.conditions, &mut pairs);
        pairs
    }

    fn item(&self, var: Var) -> &[u8] {
        &self.buffer[self.places[var.index()].clone()]
    }

    fn bind(&mut self, var: Var, value: Value) {
        let start = self.buffer.len();
        items::write(value, &self.interner, &mut self.buffer);
        self.places[var.index()] = start..self.buffer.len();
    }

    fn go_on(&mut self, pass: &Pass, conditions: &[Condition], pairs: &mut Pairs) {
        for (place, condition) in conditions.iter().enumerate() {
            let tainted_at = pass.taint.and_then(|taint| Fault::premise(self.item(taint)));
            let is_skipped = tainted_at.is_some_and(|premise| {
                pass.is_ordered && premise < condition.premise
                    || condition.reads.iter().any(|&it| self.item(it) == [POISON])
            });
            let outcome = if is_skipped {
                Err(None)
            } else {
                self.check(pass, &conditions[place..], pairs).map_err(Some)
            };
            match outcome {
                Ok(true) => {}
                Ok(false) => return,
                // The row goes on, in case a premise that does not need this one rules it out.
                Err(failure) => {
                    let is_first = tainted_at.is_none_or(|premise| condition.premise < premise);
                    if let (Some(failure), Some(taint)) = (failure, pass.taint)
                        && is_first
                        && !matches!(condition.kind, Kind::Key(..))
                    {
                        let fault = self.fault(failure, condition, pass);
                        let start = self.buffer.len();
                        fault.write(condition.premise, &mut self.buffer);
                        self.places[taint.index()] = start..self.buffer.len();
                    }
                    condition
                        .kind
                        .target()
                        .into_iter()
                        .for_each(|var| self.places[var.index()] = POISON_PLACE);
                }
            }
        }
        pairs.push((self.row(&pass.key), self.row(&pass.value)));
    }

    /// Carries out the first of the conditions, and tells whether the caller is to go on with the others.
    fn check(&mut self, pass: &Pass, conditions: &[Condition], pairs: &mut Pairs) -> Result<bool, Failure> {
        match &conditions[0].kind {
            Kind::Test(formula) => return self.truth(formula),
            Kind::Bind(var, formula) | Kind::Key(var, formula) => self.bind(*var, self.evaluate(formula)?),
            Kind::Among(var, list) => {
                return Ok(self.items_of(list)?.contains(&items::read(self.item(*var), &self.interner)));
            }
            Kind::Each(var, list) => {
                let mut seen = hashbrown::HashSet::new();
                let all: Vec<Value> =
                    self.items_of(list)?.iter().copied().filter(|&item| seen.insert(item)).collect();
                let length = self.buffer.len();
                let taint = pass.taint.map(|it| (it, self.places[it.index()].clone()));
                for item in all {
                    self.buffer.truncate(length);
                    taint.clone().into_iter().for_each(|(taint, before)| self.places[taint.index()] = before);
                    self.bind(*var, item);
                    self.go_on(pass, &conditions[1..], pairs);
                }
                return Ok(false);
            }
            Kind::Accept(reduction, inputs) => {
                self.registry.tally(reduction, &self.interner)?.add(
                    &self.evaluate_all(inputs)?,
                    1,
                    &self.interner,
                )?;
            }
        }
        Ok(true)
    }

    fn row(&mut self, columns: &[Column]) -> Row {
        self.output.clear();
        for column in columns {
            match column {
                Column::Var(var) => {
                    self.output.extend_from_slice(&self.buffer[self.places[var.index()].clone()])
                }
                Column::Constant(row) => self.output.extend_from_slice(row.bytes()),
                Column::Same(_) | Column::Skip => {}
            }
        }
        Row::new(&self.output)
    }

    #[cold]
    fn fault(&self, failure: Failure, condition: &Condition, pass: &Pass) -> Fault {
        let error = match failure {
            Failure::Found(fault) => return *fault,
            Failure::Call(error) => error.at(pass.origin.span),
        };
        let shown = || condition.shown.iter().copied().filter(|&var| self.item(var) != [POISON]);
        let value = |var| self.interner.abridge(items::read(self.item(var), &self.interner));
        let row: Vec<String> =
            shown().map(|var| format!("{} = {}", pass.origin.variables.name(var), value(var))).collect();
        let with_row = if row.is_empty() { String::new() } else { format!(", with {}", row.join(", ")) };
        let bytes: Vec<u8> = shown().flat_map(|var| self.item(var)).copied().collect();
        Fault::new(error.into_run_error(&format!("in {}{with_row}", pass.origin.label)), &bytes)
    }
}
