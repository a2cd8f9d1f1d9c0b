//! The likeliest proofs of an atom.
//!
//! Knuth's form of Dijkstra's algorithm gives each atom the probability of its best proof, if no choice were used twice.
//! That guides a best-first search from the atom down, which uses each choice once and never two outcomes of one.

use std::collections::{BTreeSet, BinaryHeap};

use crate::slice::Slicer;
use crate::{Ground, InferenceError, Lists, Literal, Problem, Settings, probabilities};

/// How many earlier goals the search may look at in all.
const MOST_WORK: usize = 50_000_000;
const MOST_NODES: usize = 2_000_000;
/// The guide can be wrong, so this many times more proofs are found than are wanted.
const SURPLUS: usize = 4;

/// One way to derive an atom.
#[derive(Debug)]
pub struct Proof {
    /// That of all its choices and negations holding together, given the evidence.
    pub probability: f64,
    /// The number of the rule of each derived atom, by the order in which the rules were added.
    pub rules: Vec<usize>,
    /// The outcomes and the negations that it rests on.
    leaves: BTreeSet<Literal>,
}

/// A literal that is to be proved for the node `owner`, and the place of the next such.
#[derive(Clone, Copy)]
struct Goal {
    literal: Literal,
    owner: usize,
    next: Option<usize>,
}

/// A partial proof: an earlier one, with one more goal met. Node 0 is the empty one.
#[derive(Clone, Copy)]
struct Node {
    earlier: usize,
    met: Goal,
    rule: Option<u32>,
    open: Option<usize>,
}

struct Search<'s> {
    ground: &'s Ground,
    rules: Lists<u32>,
    choices: Vec<Option<u32>>,
    costs: Costs,
    goals: Vec<Goal>,
    nodes: Vec<Node>,
    /// Each node with its cost, the least first and then the newest.
    waiting: BinaryHeap<(std::cmp::Reverse<u64>, usize)>,
    work: usize,
}

/// At most `count` proofs of the problem's only query, the likeliest first. None rests on all that another does.
pub fn likeliest(problem: &Problem, count: usize, settings: &Settings) -> Result<Vec<Proof>, InferenceError> {
    let ground = &problem.ground;
    let root = Goal { literal: problem.queries[0], owner: 0, next: None };
    let costs = Costs::new(problem, settings)?;
    let mut search = Search {
        ground,
        rules: ground.rules.by_head(ground.atom_count),
        choices: ground.choices_by_atom(),
        waiting: [(std::cmp::Reverse(costs.of(root.literal)), 0)].into(),
        costs,
        goals: vec![root],
        nodes: vec![Node { earlier: 0, met: root, rule: None, open: Some(0) }],
        work: 0,
    };
    let mut proofs = Vec::<Proof>::new();
    while let Some(proof) =
        (proofs.len() < SURPLUS * count).then(|| search.next(settings)).transpose()?.flatten()
    {
        if !proofs.iter().any(|other| other.leaves.is_subset(&proof.leaves)) {
            proofs.retain(|other| !proof.leaves.is_subset(&other.leaves));
            proofs.push(proof);
        }
    }
    let mut ground = ground.clone();
    let queries = proofs.iter().map(|proof| ground.all_of(proof.leaves.iter().copied())).collect();
    let found = probabilities(&Problem { ground, queries, evidence: problem.evidence.clone() }, settings)?;
    proofs
        .iter_mut()
        .zip(found)
        .for_each(|(proof, probability)| proof.probability = crate::rounded(probability));
    proofs.retain(|proof| proof.probability > 0.0 || settings.effort.is_some());
    proofs.sort_by(|one, other| other.probability.total_cmp(&one.probability));
    proofs.truncate(count);
    Ok(proofs)
}

impl Search<'_> {
    fn next(&mut self, settings: &Settings) -> Result<Option<Proof>, InferenceError> {
        while let Some((cost, node)) =
            self.waiting.pop().filter(|_| self.work < MOST_WORK && self.nodes.len() < MOST_NODES)
        {
            settings.check_interrupt()?;
            match self.nodes[node].open {
                Some(goal) => self.meet(self.goals[goal], node, cost.0),
                None => return Ok(Some(self.proof(node))),
            }
        }
        Ok(None)
    }

    /// The node and those before it, along the links that `link` gives.
    fn chain(&self, node: usize, link: fn(&Node) -> usize) -> impl Iterator<Item = &Node> {
        let places = std::iter::successors(Some(node), move |&place| Some(link(&self.nodes[place])));
        places.take_while(|&place| place != 0).map(|place| &self.nodes[place])
    }

    fn meet(&mut self, goal: Goal, earlier: usize, cost: u64) {
        let literal = goal.literal;
        let choice = |it: Literal| self.choices[it.index()].filter(|_| !it.is_negated());
        let is_rival = |it: Literal| it == !literal || choice(it).is_some() && choice(it) == choice(literal);
        let mut seen = 0;
        let before =
            self.chain(earlier, |node| node.earlier).map(|node| node.met.literal).inspect(|_| seen += 1);
        let related = { before }.find(|&it| it == literal || is_rival(it));
        self.work += seen;
        let without = cost - self.costs.of(literal);
        let node = Node { earlier, met: goal, rule: None, open: goal.next };
        match related {
            Some(other) if other != literal => {}
            // It is proved already, unless this goal is a part of its own proof.
            Some(_) if self.chain(goal.owner, |node| node.met.owner).any(|it| it.met.literal == literal) => {}
            Some(_) => self.add(node, without),
            None if literal.is_negated() || self.rules[literal.atom()].is_empty() => self.add(node, cost),
            None => {
                for place in 0..self.rules[literal.atom()].len() {
                    let rule = self.rules[literal.atom()][place];
                    let body = self.ground.rules.body(rule);
                    let owner = self.nodes.len();
                    let open = body.iter().fold(goal.next, |next, &literal| {
                        self.goals.push(Goal { literal, owner, next });
                        Some(self.goals.len() - 1)
                    });
                    self.add(
                        Node { rule: Some(rule), open, ..node },
                        without.saturating_add(self.costs.of_all(body)),
                    );
                }
            }
        }
    }

    fn add(&mut self, node: Node, cost: u64) {
        if cost < NEVER {
            self.waiting.push((std::cmp::Reverse(cost), self.nodes.len()));
            self.nodes.push(node);
        }
    }

    fn proof(&self, node: usize) -> Proof {
        let steps = || self.chain(node, |node| node.earlier);
        let rules = steps().filter_map(|it| Some(it.rule? as usize)).collect();
        let is_leaf = |literal: &Literal| literal.is_negated() || self.rules[literal.atom()].is_empty();
        Proof { probability: 0.0, rules, leaves: steps().map(|it| it.met.literal).filter(is_leaf).collect() }
    }
}

/// The cost of what has no proof.
const NEVER: u64 = u64::MAX;

/// For each atom and its negation, minus the logarithm of a probability. They are whole numbers, so that ties are exact.
struct Costs(Vec<[u64; 2]>);

fn cost(probability: f64) -> u64 {
    (-probability.ln() * 1e7) as u64
}

impl Costs {
    fn new(problem: &Problem, settings: &Settings) -> Result<Self, InferenceError> {
        let ground = &problem.ground;
        let mut costs = Costs(vec![[NEVER, 0]; ground.atom_count]);
        let mut ready = BinaryHeap::new();
        for choice in &ground.choices {
            let outcomes = choice.outcomes().zip(&ground.chances[choice.chances()]);
            ready.extend(outcomes.map(|(atom, &chance)| std::cmp::Reverse((cost(chance), atom))));
        }
        for (literal, probability) in assumptions(problem, settings)? {
            match literal.is_negated() {
                true => costs.0[literal.index()][1] = cost(probability),
                false => ready.push(std::cmp::Reverse((cost(probability), literal.atom()))),
            }
        }
        let needs = |rule: u32| ground.rules.body(rule).iter().filter(|it| !it.is_negated());
        let rules = 0..ground.rules.iter().len() as u32;
        let uses = rules.clone().flat_map(|rule| needs(rule).map(move |it| (it.atom(), rule)));
        let readers = Lists::new(ground.atom_count, uses);
        let mut waiting = Vec::from_iter(rules.clone().map(|rule| needs(rule).count()));
        let fired = |rule: u32, costs: &Costs| {
            // Premises that share their proofs can count them exponentially often.
            let cost = Some(costs.of_all(ground.rules.body(rule))).filter(|&it| it < NEVER)?.min(1 << 44);
            Some(std::cmp::Reverse((cost, ground.rules.head(rule).atom())))
        };
        ready
            .extend(rules.filter(|&rule| waiting[rule as usize] == 0).filter_map(|rule| fired(rule, &costs)));
        while let Some(std::cmp::Reverse((cost, atom))) = ready.pop() {
            if cost < NEVER && costs.0[atom as usize][0] == NEVER {
                costs.0[atom as usize][0] = cost;
                for &rule in &readers[atom] {
                    waiting[rule as usize] -= 1;
                    ready.extend((waiting[rule as usize] == 0).then(|| fired(rule, &costs)).flatten());
                }
            }
        }
        Ok(costs)
    }

    fn of(&self, literal: Literal) -> u64 {
        self.0[literal.index()][usize::from(literal.is_negated())]
    }

    fn of_all(&self, literals: &[Literal]) -> u64 {
        literals.iter().fold(0, |sum, &literal| sum.saturating_add(self.of(literal)))
    }
}

/// The negations and the outcomes of aggregates that a proof may rest on, each with its probability.
fn assumptions(problem: &Problem, settings: &Settings) -> Result<Vec<(Literal, f64)>, InferenceError> {
    let slice = Slicer::new(&problem.ground).slice(&problem.queries, &[]);
    let ground = slice.problem.ground;
    let negations = ground.rules.iter().flat_map(|(_, body)| body).copied().filter(|it| it.is_negated());
    let outcomes = ground.aggregates.iter().flat_map(|it| &it.outcomes).map(|&(_, outcome)| outcome);
    let queries = Vec::from_iter(BTreeSet::from_iter(negations.chain(outcomes)));
    let originals =
        Vec::from_iter(queries.iter().map(|it| it.with(Literal::of(slice.originals[it.index()]))));
    let found = probabilities(&Problem { ground, queries, evidence: Vec::new() }, settings)?;
    Ok(originals.into_iter().zip(found).collect())
}
