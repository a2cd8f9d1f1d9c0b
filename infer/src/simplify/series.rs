//! Makes one edge of edges in series and of edges in parallel. The new random variables have no derivatives and no
//! posteriors.

use hashbrown::HashMap;

use crate::boolean::RandomVariable;
use crate::{BooleanProblem, Literal};

/// Stands for what is always true, at the start of an edge.
const SOURCE: u32 = 0;

/// The chances that an edge is down and that it is up.
type Chances = [f64; 2];

/// The rules that pass truth on from one atom to another, on a random variable of their own.
struct Edges {
    chances: HashMap<[u32; 2], Chances>,
    /// For each atom, those that it has had an edge with, and how many of those are left.
    neighbours: Vec<Vec<u32>>,
    degrees: Vec<u32>,
}

pub(super) fn reduced(problem: &BooleanProblem) -> BooleanProblem {
    let ground = &problem.ground;
    let count = problem.ground.atom_count();
    let as_edge = |head: Literal, body: &[Literal]| {
        let (from, random_choice) = match *body {
            [random_choice] => (SOURCE, random_choice),
            [random_choice, from] | [from, random_choice]
                if !ground.is_variable(from) && !from.is_negated() =>
            {
                (from.atom(), random_choice)
            }
            _ => return None,
        };
        (ground.is_variable(random_choice) && !random_choice.is_negated())
            .then_some(([from, head.atom()], random_choice))
    };
    // A random variable that serves both directions of one link may as well be two.
    let mut uses: Vec<(u32, Option<[u32; 2]>)> = vec![(0, None); count];
    for (head, body) in ground.rules() {
        match as_edge(head, body) {
            Some(([from, to], random_choice)) if uses[random_choice.index()] == (1, Some([to, from])) => {
                uses[random_choice.index()].1 = None
            }
            Some((ends, random_choice)) => {
                uses[random_choice.index()] = (uses[random_choice.index()].0 + 1, Some(ends))
            }
            None => body.iter().for_each(|literal| uses[literal.index()].0 += 2),
        }
    }
    problem.roots().for_each(|root| uses[root.index()].0 += 2);

    let mut edges =
        Edges { chances: HashMap::new(), neighbours: vec![Vec::new(); count], degrees: vec![0; count] };
    let mut rest = ground.without_rules();
    let mut is_pinned = vec![false; count];
    problem.roots().chain([Literal::TRUE]).for_each(|root| is_pinned[root.index()] = true);
    for (head, body) in ground.rules() {
        let own = as_edge(head, body).filter(|(_, random_choice)| uses[random_choice.index()].0 == 1);
        if let Some((ends, Some(variable))) =
            own.map(|(ends, random_choice)| (ends, ground.variables[random_choice.index()]))
        {
            edges.add(ends, [variable.no, variable.yes]);
        } else {
            body.iter().chain([&head]).for_each(|literal| is_pinned[literal.index()] = true);
            rest.rule(head, body.iter().copied());
        }
    }

    let mut waiting: Vec<u32> = (0..count as u32).collect();
    while let Some(atom) = waiting.pop() {
        if !is_pinned[atom as usize] && (1..=2).contains(&edges.degrees[atom as usize]) {
            waiting.extend(edges.bypass(atom));
        }
    }
    let mut left = Vec::from_iter(edges.chances);
    left.sort_unstable_by_key(|&(ends, _)| ends);
    for ([from, to], [no, yes]) in left {
        let random_choice = rest.add(Some(RandomVariable {
            id: 0,
            yes,
            no,
            concentration: None,
            partial_factor: 0.0,
            is_free: false,
        }));
        rest.rule(
            Literal::of(to),
            (from != SOURCE).then(|| Literal::of(from)).into_iter().chain([random_choice]),
        );
    }
    problem.with_ground(rest)
}

impl Edges {
    fn are_joined(&self, one: u32, other: u32) -> bool {
        self.chances.contains_key(&[one, other]) || self.chances.contains_key(&[other, one])
    }

    fn add(&mut self, ends @ [from, to]: [u32; 2], [no, yes]: Chances) {
        if !self.are_joined(from, to) {
            for [end, other] in [ends, [to, from]] {
                self.neighbours[end as usize].push(other);
                self.degrees[end as usize] += 1;
            }
        }
        let [down, up] = self.chances.entry(ends).or_insert([1.0, 0.0]);
        (*down, *up) = (*down * no, *up + *down * yes);
    }

    /// Removes an atom that has two neighbours at most, and gives those.
    fn bypass(&mut self, atom: u32) -> Vec<u32> {
        let mut around = std::mem::take(&mut self.neighbours[atom as usize]);
        around.retain(|&other| self.are_joined(atom, other));
        self.degrees[atom as usize] = 0;
        let mut detach = |&other: &u32| {
            self.degrees[other as usize] -= 1;
            (other, self.chances.remove(&[other, atom]), self.chances.remove(&[atom, other]))
        };
        if let [one, other] = around.iter().map(&mut detach).collect::<Vec<_>>()[..] {
            for ((from, arriving, _), (to, _, leaving)) in [(one, other), (other, one)] {
                if let (Some(first), Some(second)) = (arriving, leaving) {
                    // It is symmetric, so that both directions of a link stay equal.
                    self.add([from, to], [first[0] + second[0] - first[0] * second[0], first[1] * second[1]]);
                }
            }
        }
        around
    }
}
