//! Gathers rows into variables.
//!
//! Rows whose bodies exclude each other are the table of one variable, and their heads are its states. One more state
//! stands for none of them. Any other head is a noisy-or of its rows, which is split into a chain of small tables.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::rows::Rows;
use super::{Entry, Event, Network, Purpose, SURE, Variable};
use crate::{Ground, ROUNDING};

/// A table may have this many rows, or this many for each row that is written.
const FEW_ROWS: usize = 64;
const MOST_ROWS_FOR_ONE: usize = 32;
/// The state for none of the heads, until their number is known.
const NONE: u32 = u32::MAX;

type Parents = SmallVec<[u32; 4]>;
type Events = SmallVec<[Event; 4]>;

/// A row, with its body in terms of variables.
#[derive(Clone)]
struct Case {
    /// In order of variable.
    events: Events,
    choice: Option<u32>,
    head: u32,
}

/// A variable that can still get rows.
struct Open {
    variable: u32,
    is_covered: Vec<bool>,
}

struct Recovery<'r> {
    ground: &'r Ground,
    rows: &'r Rows<'r>,
    purpose: Purpose,
    network: Network,
    /// How many more rows all the tables may have.
    allowance: usize,
}

pub(super) fn network(ground: &Ground, rows: &Rows<'_>, purpose: Purpose) -> Option<Network> {
    // One more atom is the head of the tables that are made on the way.
    let network = Network {
        variables: Vec::new(),
        unconditional: rows.unconditional().collect(),
        events: vec![Event::FALSE; ground.atom_count + 1],
    };
    let allowance = (1 << 20) + FEW_ROWS * ground.rules.size();
    let mut recovery = Recovery { ground, rows, purpose, network, allowance };
    let certain = recovery.open(Parents::new(), 0)?;
    recovery.close(certain);
    for groups in rows.groups.chunk_by(|one, other| one.1 == other.1) {
        recovery.add_layer(groups)?;
    }
    Some(recovery.network)
}

fn parents_of(cases: &[Case]) -> Parents {
    let mut parents = Parents::new();
    for case in cases {
        // The rows of a table nearly always have the same parents.
        if !case.events.iter().map(|it| it.variable).eq(parents.iter().copied()) {
            parents.extend(case.events.iter().map(|it| it.variable));
        }
    }
    parents.sort_unstable();
    parents.dedup();
    parents
}

impl Recovery<'_> {
    /// Adds groups of one depth. Those with the same parents may be states of one variable, though no row has two.
    fn add_layer(&mut self, groups: &[(u32, u32)]) -> Option<()> {
        let mut layer = Vec::new();
        let mut tables = HashMap::<Parents, (usize, Option<Open>)>::new();
        for &(group, _) in groups {
            let cases = self.cases(group);
            match &cases[..] {
                [] => {}
                [Case { events, choice: None, head }] if events.len() <= 1 => {
                    self.network.events[*head as usize] = events.first().copied().unwrap_or(Event::TRUE);
                }
                _ => {
                    let parents = parents_of(&cases);
                    tables.entry(parents.clone()).or_default().0 += cases.len();
                    layer.push((parents, cases));
                }
            }
        }
        for (parents, cases) in layer {
            let (written, latest) = tables.get_mut(&parents)?;
            if self.row_count(&parents) > FEW_ROWS.max(MOST_ROWS_FOR_ONE * *written) && parents.len() > 1 {
                self.add_noisy_ors(cases)?;
            } else if !latest.as_mut().is_some_and(|open| self.fill(open, &cases)) {
                let mut open = self.open(parents, cases[0].head)?;
                if self.fill(&mut open, &cases) {
                    latest.replace(open).into_iter().for_each(|earlier| self.close(earlier));
                } else {
                    self.network.variables.pop();
                    self.add_noisy_ors(cases)?;
                }
            }
        }
        tables.into_values().filter_map(|(_, open)| open).for_each(|open| self.close(open));
        Some(())
    }

    /// The rows of a group, but for those whose bodies cannot hold.
    fn cases(&self, group: u32) -> Vec<Case> {
        let mut cases = Vec::with_capacity(self.rows.of(group).len());
        for &row in self.rows.of(group) {
            let mut events: Events = self.rows.body(row).map(|literal| self.network.event(literal)).collect();
            let is_settled = |event: &Event| self.network.state_count(event.variable) == 1;
            if events.iter().all(|event| !is_settled(event) || event.admits(0)) {
                events.retain(|event| !is_settled(event));
                events.sort_unstable();
                cases.push(Case { events, choice: row.choice, head: row.head });
            }
        }
        cases
    }

    fn row_count(&self, parents: &[u32]) -> usize {
        parents
            .iter()
            .fold(1, |count, &parent| count.saturating_mul(self.network.state_count(parent) as usize))
    }

    fn open(&mut self, parents: Parents, atom: u32) -> Option<Open> {
        let row_count = self.row_count(&parents);
        self.allowance = self.allowance.checked_sub(row_count)?;
        let variable = self.network.variables.len() as u32;
        self.network.variables.push(Variable { parents, atom, ..Variable::default() });
        Some(Open { variable, is_covered: vec![false; row_count] })
    }

    /// Adds the cases to the table, unless two of its cases could then hold together.
    fn fill(&mut self, open: &mut Open, cases: &[Case]) -> bool {
        let mut claimed = Vec::with_capacity(cases.len());
        for case in cases {
            for row in self.rows_fitting(open.variable, &case.events) {
                if std::mem::replace(&mut open.is_covered[row as usize], true) {
                    claimed.into_iter().for_each(|(row, _)| open.is_covered[row as usize] = false);
                    return false;
                }
                claimed.push((row, case));
            }
        }
        claimed.into_iter().for_each(|(row, case)| self.add_entries(open.variable, row, case));
        self.network.variables[open.variable as usize]
            .choices
            .extend(cases.iter().filter_map(|case| case.choice));
        true
    }

    fn rows_fitting(&self, variable: u32, events: &[Event]) -> SmallVec<[u32; 4]> {
        let mut rows = SmallVec::from_elem(0, 1);
        for &parent in &self.network.variables[variable as usize].parents {
            let count = self.network.state_count(parent);
            let own = events.iter().filter(|event| event.variable == parent);
            let candidates =
                own.clone().find(|it| !it.is_negated).map_or(0..count, |it| it.state..it.state + 1);
            let states = candidates.filter(|&state| own.clone().all(|event| event.admits(state)));
            rows = rows.iter().flat_map(|row| states.clone().map(move |state| row * count + state)).collect();
        }
        rows
    }

    fn add_entries(&mut self, variable: u32, row: u32, case: &Case) {
        let Some(choice) = case.choice else {
            return self.add_entry(variable, row, case.head, SURE as usize);
        };
        let choice = &self.ground.choices[choice as usize];
        let chances = &self.ground.chances;
        for (outcome, chance) in choice.outcomes().zip(choice.chances()).filter(|&(_, it)| chances[it] > 0.0)
        {
            self.add_entry(variable, row, self.rows.heads[outcome as usize], chance);
        }
        let is_sure = || chances[choice.chances()].contains(&1.0);
        if chances[choice.chances().end] > 0.0 || self.purpose == Purpose::Derivatives && is_sure() {
            self.add_entry(variable, row, 0, choice.chances().end);
        }
    }

    /// The head 0 stands for none.
    fn add_entry(&mut self, number: u32, row: u32, head: u32, chance: usize) {
        let variable = &mut self.network.variables[number as usize];
        let event = &mut self.network.events[head as usize];
        if head != 0 && event.variable != number {
            *event = Event { variable: number, state: variable.state_count, is_negated: false };
            variable.state_count += 1;
        }
        variable.entries.push(Entry {
            row,
            state: if head == 0 { NONE } else { event.state },
            chance: chance as u32,
        });
    }

    /// Gives the variable a state for none of its heads, if that can happen.
    fn close(&mut self, Open { variable, is_covered }: Open) {
        let Variable { state_count, entries, .. } = &mut self.network.variables[variable as usize];
        let uncovered = (0..).zip(is_covered).filter(|&(_, is_covered)| !is_covered);
        entries.extend(uncovered.map(|(row, _)| Entry { row, state: NONE, chance: SURE }));
        // Rows that miss 1 only by rounding would otherwise give every variable of a network one more state.
        let is_rounding = |entry: &Entry| {
            entry.state == NONE && self.ground.chances[entry.chance as usize] <= 2.0 * ROUNDING
        };
        if *state_count > 1
            && self.purpose != Purpose::Derivatives
            && entries.iter().all(|it| it.state != NONE || is_rounding(it))
        {
            entries.retain(|entry| entry.state != NONE);
        }
        let none = *state_count;
        for entry in entries.iter_mut().filter(|entry| entry.state == NONE) {
            entry.state = none;
            *state_count = none + 1;
        }
    }

    /// Adds a variable for cases that exclude each other.
    fn add_table(&mut self, cases: &[Case], atom: u32) -> Option<()> {
        let mut open = self.open(parents_of(cases), atom)?;
        self.fill(&mut open, cases).then(|| self.close(open))
    }

    fn add_noisy_ors(&mut self, cases: Vec<Case>) -> Option<()> {
        let mut causes = Vec::new();
        for mut case in cases {
            case.events = self.shortened(&case.events, case.head)?;
            let outcomes = case.choice.into_iter().flat_map(|it| self.ground.choices[it as usize].outcomes());
            let mut heads =
                Parents::from_iter(outcomes.map(|it| self.rows.heads[it as usize]).filter(|&it| it != 0));
            heads.sort_unstable();
            heads.dedup();
            if heads.is_empty() || heads.len() == 1 && self.purpose != Purpose::Likeliest {
                causes.push(case);
                continue;
            }
            self.add_table(std::slice::from_ref(&case), case.head)?;
            let own = heads
                .into_iter()
                .map(|head| (head, std::mem::replace(&mut self.network.events[head as usize], Event::FALSE)));
            causes.extend(own.map(|(head, event)| Case {
                events: Events::from_elem(event, 1),
                choice: None,
                head,
            }));
        }
        // Causes that share a variable which few others have should be neighbours, so that it can be summed out early.
        let mut uses = HashMap::<u32, u32>::new();
        causes
            .iter()
            .flat_map(|it| &it.events)
            .for_each(|event| *uses.entry(event.variable).or_default() += 1);
        causes.sort_by_cached_key(|it| {
            (it.head, it.events.iter().map(|it| (uses[&it.variable], it.variable)).min())
        });
        for Case { mut events, choice, head } in causes {
            let earlier = self.network.events[head as usize];
            events.push(earlier.negated_if(true));
            events.sort_unstable();
            let already = Case { events: Events::from_elem(earlier, 1), choice: None, head };
            self.add_table(&[already, Case { events, choice, head }], head)?;
        }
        Some(())
    }

    /// The same condition on so few variables that their table is small. New variables stand for the rest.
    fn shortened(&mut self, events: &[Event], atom: u32) -> Option<Events> {
        let mut kept = Case { events: Events::new(), choice: None, head: self.ground.atom_count as u32 };
        for own in events.chunk_by(|one, other| one.variable == other.variable) {
            kept.events.extend_from_slice(own);
            kept.events.sort_unstable();
            let parents = parents_of(std::slice::from_ref(&kept));
            if self.row_count(&parents) > FEW_ROWS / 8 {
                self.add_table(std::slice::from_ref(&kept), atom)?;
                let event = std::mem::replace(&mut self.network.events[kept.head as usize], Event::FALSE);
                kept.events = Events::from_elem(event, 1);
            }
        }
        Some(kept.events)
    }
}
