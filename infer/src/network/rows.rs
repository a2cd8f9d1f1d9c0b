//! Sees a ground program as the rows of tables: each has a body, and then gives at most one of some heads.

use crate::groups::Groups;
use crate::{Ground, Lists, Literal};

#[derive(Clone, Copy, Default)]
pub(super) struct Row {
    /// One of the rules that it stands for. A choice whose outcomes are read as they are has none.
    rule: Option<u32>,
    /// With none, it is sure to give the head.
    pub choice: Option<u32>,
    /// One of its heads.
    pub head: u32,
}

pub(super) struct Rows<'g> {
    ground: &'g Ground,
    choice_of: Vec<Option<u32>>,
    /// For each outcome, the head that it gives, or 0 if nothing needs it.
    pub heads: Vec<u32>,
    /// The rows of the atoms that share a row, by the least of those atoms.
    by_group: Lists<Row>,
    /// The groups, each with its depth, in order of that. A group is deeper than those that it reads.
    pub groups: Vec<(u32, u32)>,
}

impl<'g> Rows<'g> {
    /// Those that the roots rest on.
    pub fn new(ground: &'g Ground, roots: impl Iterator<Item = Literal>) -> Self {
        let (rules, uses) = relevant(ground, roots);
        let choice_of = ground.choices_by_atom();
        let mut is_private = private_choices(ground, &rules, &uses, &choice_of);
        let mut rows = Rows {
            ground,
            choice_of,
            heads: Vec::new(),
            by_group: Lists::new(0, [].into_iter()),
            groups: Vec::new(),
        };
        // A head of a choice can rest on another of its heads. Such a choice has to be a variable of its own.
        loop {
            let stuck = rows.arrange(&rules, &uses, &is_private);
            if stuck.is_empty() {
                return rows;
            }
            let choices = stuck.iter().flat_map(|&group| rows.of(group)).filter_map(|row| row.choice);
            choices.for_each(|choice| {
                is_private[choice as usize] &= ground.choices[choice as usize].outcomes().len() == 1
            });
        }
    }

    pub fn of(&self, group: u32) -> &[Row] {
        &self.by_group[group]
    }

    /// The choices whose outcomes are read as they are.
    pub fn unconditional(&self) -> impl Iterator<Item = u32> {
        let rows = self.groups.iter().flat_map(|&(group, _)| self.of(group));
        rows.filter(|row| row.rule.is_none()).filter_map(|row| row.choice)
    }

    pub fn body(&self, row: Row) -> impl Iterator<Item = Literal> + Clone {
        let body = row.rule.map_or(&[][..], |rule| self.ground.rules.body(rule));
        body.iter()
            .copied()
            .filter(move |it| row.choice.is_none() || self.choice_of[it.index()] != row.choice)
    }

    /// Makes the rows and their groups. Gives the groups that rest on a cycle of groups.
    fn arrange(&mut self, rules: &[u32], uses: &[u32], is_private: &[bool]) -> Vec<u32> {
        let ground = self.ground;
        let mut all = Vec::new();
        let mut leaders = Groups::new(ground.atom_count);
        let mut first_heads = vec![0; ground.choices.len()];
        self.heads = vec![0; ground.atom_count];
        let mut give = |heads: &mut [u32], outcome: u32, row: Row, all: &mut Vec<Row>| {
            let Some(choice) = row.choice else { return all.push(row) };
            heads[outcome as usize] = row.head;
            match first_heads[choice as usize] {
                0 => first_heads[choice as usize] = all.push_mut(row).head,
                first => leaders.unite(first, row.head),
            }
        };
        for &rule in rules {
            let choice =
                |outcome: Literal| self.choice_of[outcome.index()].filter(|&it| is_private[it as usize]);
            let outcome = own_outcome(ground.rules.body(rule), uses, &self.choice_of);
            let row = Row {
                rule: Some(rule),
                choice: outcome.and_then(choice),
                head: ground.rules.head(rule).atom(),
            };
            give(&mut self.heads, outcome.map_or(0, Literal::atom), row, &mut all);
        }
        for (number, choice) in (0..).zip(&ground.choices).filter(|&(number, _)| !is_private[number as usize])
        {
            for head in choice.outcomes().filter(|&outcome| uses[outcome as usize] > 0) {
                give(&mut self.heads, head, Row { rule: None, choice: Some(number), head }, &mut all);
            }
        }
        let leaders = leaders.into_leaders();
        self.by_group =
            Lists::new(ground.atom_count, all.iter().map(|&row| (leaders[row.head as usize], row)));
        let (groups, stuck) = self.depths(&all, &leaders);
        self.groups = groups;
        stuck
    }

    /// The groups that have a depth, and those that have none.
    fn depths(&self, all: &[Row], leaders: &[u32]) -> (Vec<(u32, u32)>, Vec<u32>) {
        let count = self.ground.atom_count;
        let reads = Vec::from_iter(all.iter().flat_map(|&row| {
            let read = self.body(row).map(|it| leaders[it.index()]).filter(|&it| !self.of(it).is_empty());
            read.map(move |read| (read, leaders[row.head as usize]))
        }));
        let readers = Lists::new(count, reads.iter().copied());
        let mut waiting = vec![0_u32; count];
        reads.iter().for_each(|&(_, reader)| waiting[reader as usize] += 1);
        let groups = (0..count as u32).filter(|&group| !self.of(group).is_empty());
        let mut placed =
            Vec::from_iter(groups.clone().filter(|&it| waiting[it as usize] == 0).map(|it| (it, 0)));
        let mut next = 0;
        // They are visited in order of depth, so the last that a group waits for is the deepest.
        while let Some(&(group, depth)) = placed.get(next) {
            for &reader in &readers[group] {
                waiting[reader as usize] -= 1;
                placed.extend((waiting[reader as usize] == 0).then_some((reader, depth + 1)));
            }
            next += 1;
        }
        placed.sort_unstable_by_key(|&(group, depth)| (depth, group));
        (placed, groups.filter(|&group| waiting[group as usize] > 0).collect())
    }
}

/// The rules that the roots rest on, in order, and how often those and the roots mention each atom.
fn relevant(ground: &Ground, roots: impl Iterator<Item = Literal>) -> (Vec<u32>, Vec<u32>) {
    let by_head = ground.rules.by_head(ground.atom_count);
    let mut uses = vec![0_u32; ground.atom_count];
    let mut unvisited = Vec::from_iter(roots);
    while let Some(literal) = unvisited.pop() {
        uses[literal.index()] += 1;
        if uses[literal.index()] == 1 {
            by_head[literal.atom()].iter().for_each(|&rule| unvisited.extend(ground.rules.body(rule)));
        }
    }
    let rules = (0..).zip(ground.rules.iter()).filter(|(_, (head, _))| uses[head.index()] > 0);
    (rules.map(|(rule, _)| rule).collect(), uses)
}

/// An outcome that nothing else mentions.
fn own_outcome(body: &[Literal], uses: &[u32], choice_of: &[Option<u32>]) -> Option<Literal> {
    body.iter()
        .copied()
        .rfind(|it| !it.is_negated() && uses[it.index()] == 1 && choice_of[it.index()].is_some())
}

/// For each choice, whether all its outcomes that are mentioned are the own outcomes of rules that are otherwise alike.
fn private_choices(ground: &Ground, rules: &[u32], uses: &[u32], choice_of: &[Option<u32>]) -> Vec<bool> {
    let mentions =
        |outcomes: std::ops::Range<u32>| outcomes.map(|outcome| uses[outcome as usize]).sum::<u32>();
    let mut unexplained = Vec::from_iter(ground.choices.iter().map(|choice| mentions(choice.outcomes())));
    let mut first_rules = vec![None; ground.choices.len()];
    for &rule in rules {
        let Some(outcome) = own_outcome(ground.rules.body(rule), uses, choice_of) else { continue };
        let Some(choice) = choice_of[outcome.index()] else { continue };
        let rest = |(rule, outcome): (u32, Literal)| {
            ground.rules.body(rule).iter().filter(move |&&it| it != outcome)
        };
        let first = *first_rules[choice as usize].get_or_insert((rule, outcome));
        unexplained[choice as usize] -= u32::from(rest(first).eq(rest((rule, outcome))));
    }
    unexplained.into_iter().map(|count| count == 0).collect()
}
