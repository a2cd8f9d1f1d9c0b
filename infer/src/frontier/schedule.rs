//! An order in which to run a program that has no cycles, so that few atoms matter at a time.
//!
//! A gate fires as soon as its inputs are final. When none can, a random variable is decided: one that the oldest atom
//! which still matters is waiting for. So a chain is finished step by step, and a choice outcome by outcome.

use std::collections::VecDeque;

use crate::frontier::{Budget, Halt};
use crate::gates::{Gate, Gates};
use crate::{Lists, Literal};

/// In all of these, an atom is the bit that holds it for the time being. Bit 0 is never set.
#[derive(Clone, Copy)]
pub(super) enum Step {
    /// The random variable at this place decides the bit.
    RandomChoice(usize, u32),
    /// The query at this place is this literal.
    Ask(usize, Literal),
    Require(Literal),
    Fire(Gate),
    Clear(u32),
}

pub(super) struct Schedule {
    pub steps: Vec<Step>,
    pub bit_count: u32,
}

#[derive(Clone, Copy, Default)]
struct Atom {
    bit: u32,
    is_final: bool,
    variable: Option<usize>,
    depth: u32,
    /// How many of its gates, and of those that read it, have yet to fire.
    derivers: u32,
    readers: u32,
    /// How many of either have been passed over as fired.
    passed: [u32; 2],
}

struct Scheduler<'g> {
    gates: &'g Gates,
    atoms: Vec<Atom>,
    /// For each atom its gates, those that read it, and its places among the queries and then the evidence.
    derivers: Lists<u32>,
    readers: Lists<u32>,
    roots: Lists<u32>,
    /// For each gate, how many of its inputs are not final.
    waiting: Vec<u8>,
    ready: VecDeque<u32>,
    oldest: VecDeque<u32>,
    free_bits: Vec<u32>,
    schedule: Schedule,
}

impl Schedule {
    pub fn new(gates: &Gates, budget: &mut Budget<'_>) -> Result<Self, Halt> {
        let mut scheduler = Scheduler::new(gates);
        for atom in 0..gates.atom_count() {
            if scheduler.atoms[atom].derivers == 0 && scheduler.atoms[atom].variable.is_none() {
                scheduler.settle(atom as u32);
            }
        }
        let mut roots = gates.queries.iter().chain(&gates.evidence).map(|root| root.atom()).peekable();
        loop {
            while let Some(gate) = scheduler.ready.pop_front() {
                scheduler.fire(gates.gates[gate as usize]);
            }
            while roots.next_if(|&root| scheduler.atoms[root as usize].is_final).is_some() {}
            let Some(mut wanted) = scheduler.awaited().or(roots.peek().copied()) else {
                return Ok(scheduler.schedule);
            };
            while let Some(input) = scheduler.blocker(wanted, false) {
                budget.spend(1)?;
                wanted = input;
            }
            let variable = scheduler.atoms[wanted as usize]
                .variable
                .expect("without cycles, only a coin waits for nothing");
            let bit = scheduler.bit_for(wanted);
            scheduler.schedule.steps.push(Step::RandomChoice(variable, bit));
            scheduler.settle(wanted);
        }
    }
}

impl<'g> Scheduler<'g> {
    fn new(gates: &'g Gates) -> Self {
        let count = gates.atom_count();
        let numbered = || gates.gates.iter().zip(0..);
        let mut atoms = vec![Atom::default(); count];
        gates
            .variables
            .iter()
            .enumerate()
            .for_each(|(place, &(atom, _))| atoms[atom as usize].variable = Some(place));
        for Gate { head, inputs } in &gates.gates {
            inputs.iter().for_each(|input| atoms[input.index()].readers += 1);
            let below = inputs.iter().map(|input| atoms[input.index()].depth).fold(0, u32::max);
            let head = &mut atoms[*head as usize];
            head.derivers += 1;
            head.depth = head.depth.max(below + 1);
        }
        Scheduler {
            gates,
            atoms,
            derivers: Lists::new(count, numbered().map(|(gate, number)| (gate.head, number))),
            readers: Lists::new(
                count,
                numbered().flat_map(|(gate, number)| gate.inputs.map(|it| (it.atom(), number))),
            ),
            roots: Lists::new(
                count,
                gates.queries.iter().chain(&gates.evidence).map(|root| root.atom()).zip(0..),
            ),
            waiting: vec![2; gates.gates.len()],
            ready: VecDeque::new(),
            oldest: VecDeque::new(),
            free_bits: Vec::new(),
            schedule: Schedule { steps: Vec::new(), bit_count: 1 },
        }
    }

    fn fire(&mut self, Gate { head, inputs }: Gate) {
        let gate = Gate { head: self.bit_for(head), inputs: inputs.map(|input| self.held(input)) };
        self.schedule.steps.push(Step::Fire(gate));
        for input in inputs {
            self.atoms[input.index()].readers -= 1;
            self.release(input.atom());
        }
        self.atoms[head as usize].derivers -= 1;
        if self.atoms[head as usize].derivers == 0 {
            self.settle(head);
        }
    }

    /// Acts on an atom's being final.
    fn settle(&mut self, atom: u32) {
        let Gates { queries, evidence, .. } = self.gates;
        for place in self.roots[atom].iter().map(|&place| place as usize) {
            let step = match queries.get(place) {
                Some(&query) => Step::Ask(place, self.held(query)),
                None => Step::Require(self.held(evidence[place - queries.len()])),
            };
            self.schedule.steps.push(step);
        }
        for &gate in &self.readers[atom] {
            self.waiting[gate as usize] -= 1;
            self.ready.extend((self.waiting[gate as usize] == 0).then_some(gate));
        }
        self.atoms[atom as usize].is_final = true;
        self.oldest.extend((self.atoms[atom as usize].bit != 0).then_some(atom));
        self.release(atom);
    }

    /// What the oldest atom that still matters is waiting for.
    fn awaited(&mut self) -> Option<u32> {
        while let Some(&atom) = self.oldest.front() {
            match self.blocker(atom, true) {
                None => self.oldest.pop_front(),
                blocker => return blocker,
            };
        }
        None
    }

    /// The deepest input that is not final, in the first unfired gate that derives an atom or else reads it.
    fn blocker(&mut self, atom: u32, of_readers: bool) -> Option<u32> {
        let gates = if of_readers { &self.readers[atom] } else { &self.derivers[atom] };
        let passed = &mut self.atoms[atom as usize].passed[usize::from(of_readers)];
        *passed +=
            gates[*passed as usize..].iter().take_while(|&&gate| self.waiting[gate as usize] == 0).count()
                as u32;
        let inputs = self.gates.gates[*gates.get(*passed as usize)? as usize].inputs.map(Literal::atom);
        let open = inputs.into_iter().filter(|&input| !self.atoms[input as usize].is_final);
        open.max_by_key(|&input| self.atoms[input as usize].depth)
    }

    fn held(&self, literal: Literal) -> Literal {
        literal.with(Literal::of(self.atoms[literal.index()].bit))
    }

    fn bit_for(&mut self, atom: u32) -> u32 {
        let bit = &mut self.atoms[atom as usize].bit;
        if *bit == 0 {
            *bit = self.free_bits.pop().unwrap_or(self.schedule.bit_count);
            self.schedule.bit_count = self.schedule.bit_count.max(*bit + 1);
        }
        *bit
    }

    /// Frees the bit of a final atom, if nothing more reads it.
    fn release(&mut self, atom: u32) {
        if let Atom { bit: bit @ 1.., readers: 0, .. } = &mut self.atoms[atom as usize] {
            self.schedule.steps.push(Step::Clear(*bit));
            self.free_bits.push(std::mem::take(bit));
        }
    }
}
