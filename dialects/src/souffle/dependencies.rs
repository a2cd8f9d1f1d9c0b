//! Which relations rest on which.

use bgl_base::{Text, components};
use hashbrown::HashMap;

use super::syntax::{Literal, Rule};

pub(super) struct Dependencies<'p> {
    /// For each relation that a rule names, the place of its cycle. That comes after all that it rests on.
    places: HashMap<&'p Text, usize>,
}

impl<'p> Dependencies<'p> {
    /// By way of the relations that pass the test alone.
    pub fn among(rules: &[&'p Rule], is_included: impl Fn(&Text) -> bool) -> Self {
        let mut numbers = HashMap::new();
        let mut reads = Vec::<Vec<usize>>::new();
        let mut number = |name: &'p Text, reads: &mut Vec<Vec<usize>>| {
            *numbers.entry(name).or_insert_with(|| {
                reads.push(Vec::new());
                reads.len() - 1
            })
        };
        for rule in rules {
            for head in rule.heads.iter().filter_map(Literal::relation).filter(|it| is_included(&it.text)) {
                let head = number(&head.text, &mut reads);
                for read in read_by(rule).into_iter().filter(|it| is_included(it)) {
                    let read = number(read, &mut reads);
                    reads[head].push(read);
                }
            }
        }
        let mut places = vec![0; reads.len()];
        for (place, members) in components(&reads).into_iter().enumerate() {
            members.into_iter().for_each(|member| places[member] = place);
        }
        Dependencies { places: numbers.into_iter().map(|(name, number)| (name, places[number])).collect() }
    }

    /// The place of the first relation that the rule derives.
    pub fn place(&self, rule: &Rule) -> Option<usize> {
        self.head_places(rule).min()
    }

    /// Whether the rule reads what it helps to derive.
    pub fn is_recursive(&self, rule: &Rule) -> bool {
        let mut read = read_by(rule).into_iter().filter_map(|name| self.places.get(name));
        read.any(|&place| self.head_places(rule).any(|own| own == place))
    }

    fn head_places(&self, rule: &Rule) -> impl Iterator<Item = usize> {
        rule.heads.iter().filter_map(|head| self.places.get(&head.relation()?.text).copied())
    }
}

fn read_by(rule: &Rule) -> Vec<&Text> {
    let mut names = Vec::new();
    rule.body.each_literal(&mut |literal| literal.each_relation(&mut |name| names.push(&name.text)));
    // An aggregate can stand in a head.
    for head in &rule.heads {
        let own = names.len();
        head.each_relation(&mut |name| names.push(&name.text));
        names.remove(own);
    }
    names
}
