//! What a problem is apart from its chances, and apart from the order in which its choices were made.

use smallvec::SmallVec;

use crate::{Ground, Literal, Problem};

#[derive(PartialEq)]
pub(super) struct Shape {
    /// For each choice, which of its chances are 0, that of no outcome included.
    zeros: Vec<SmallVec<[bool; 8]>>,
    /// Each rule's head and then its body.
    rules: Vec<SmallVec<[Literal; 4]>>,
    queries: Vec<Literal>,
    evidence: Vec<Literal>,
}

impl Shape {
    /// Also gives the same problem as the shape numbers it, with chances that are free to change.
    pub fn of(Problem { ground, queries, evidence }: &Problem) -> (Shape, Problem) {
        let choice_of = ground.choices_by_atom();
        let mut free = Ground::default();
        let mut renamed = vec![None; ground.atom_count];
        renamed[0] = Some(Literal::of(0));
        for atom in (1..ground.atom_count).filter(|&atom| choice_of[atom].is_none()) {
            renamed[atom] = Some(free.atom());
        }

        // The choices are numbered as they come in the rules, whose order must then not rest on them.
        let mut rules = Vec::from_iter(ground.rules.iter());
        rules.sort_by_cached_key(|&(head, body)| {
            let known = |&literal: &Literal| renamed[literal.index()].map(|atom| literal.with(atom));
            SmallVec::<[_; 4]>::from_iter([head].iter().chain(body).map(known))
        });
        let mut zeros = Vec::new();
        let mut rename = |literal: Literal, free: &mut Ground| {
            if let (None, Some(number)) = (renamed[literal.index()], choice_of[literal.index()]) {
                let choice = &ground.choices[number as usize];
                let chances = &ground.chances[choice.chances().start..=choice.chances().end];
                zeros.push(chances.iter().map(|&chance| chance == 0.0).collect());
                let (_, made) = free.choose_freely(&ground.chances[choice.chances()]);
                choice
                    .outcomes()
                    .enumerate()
                    .for_each(|(place, atom)| renamed[atom as usize] = Some(made.outcome(place)));
            }
            renamed[literal.index()].map_or(literal, |atom| literal.with(atom))
        };
        let rule = |(head, body): (Literal, &[Literal])| {
            let literals =
                SmallVec::from_iter([head].iter().chain(body).map(|&literal| rename(literal, &mut free)));
            free.rule(literals[0], literals[1..].iter().copied());
            literals
        };
        let rules = rules.into_iter().map(rule).collect();
        let [queries, evidence] = [queries, evidence]
            .map(|all| Vec::from_iter(all.iter().map(|&literal| rename(literal, &mut free))));
        let problem = Problem { ground: free, queries: queries.clone(), evidence: evidence.clone() };
        (Shape { zeros, rules, queries, evidence }, problem)
    }
}
