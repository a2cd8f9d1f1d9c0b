//! Events as atoms of one ground program, in which they all share their random variables.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use bgl_infer::{AnnotatedDisjunction, Ground, Literal, mass_without};
use hashbrown::{HashMap, HashSet};

use super::events::{Event, Routes, ScopeKey, Shared, key};
use super::scope::Scope;

/// A choice, with the link of each outcome.
pub(super) struct RandomChoice {
    pub choice: AnnotatedDisjunction,
    pub links: Vec<u32>,
    /// The share of its group that those links have.
    pub mass: f64,
}

#[derive(Default)]
pub(super) struct Grounding<'n> {
    pub ground: Ground,
    pub random_choices: Vec<RandomChoice>,
    /// Whether some group is seen with different links turned off, so that it has random variables with no posterior.
    pub has_stand_ins: bool,
    scopes: Vec<Shared<'n>>,
    asked: Routes,
    /// For a scope and one end, the atom of each node that can be the other end.
    routes: HashMap<(ScopeKey, u32), HashMap<u32, Literal>>,
    /// The literal of each link, and of each that is forced up.
    links: HashMap<u32, Literal>,
    forced: HashMap<u32, Literal>,
    /// For each group that has its random choice, the links in that.
    groups: HashMap<u32, Rc<[u32]>>,
    /// The literals of a group's links in a scope, and those for each set of links that some scope leaves it.
    views: HashMap<(ScopeKey, u32), Rc<BTreeMap<u32, Literal>>>,
    narrowed: HashMap<Vec<u32>, Rc<BTreeMap<u32, Literal>>>,
}

impl<'n> Grounding<'n> {
    /// Also gives the literal of each event.
    pub fn new(events: &[&Event<'n>]) -> (Self, Vec<Literal>) {
        let mut grounding = Grounding::default();
        let mut leaves = Vec::new();
        events.iter().for_each(|event| event.leaves(&mut leaves));
        events.iter().for_each(|event| _ = grounding.asked.add(event));
        let mut seen = HashSet::new();
        grounding.scopes =
            leaves.into_iter().map(|(scope, _)| Rc::clone(scope)).filter(|it| seen.insert(key(it))).collect();
        let literals = events.iter().map(|event| grounding.event(event)).collect();
        (grounding, literals)
    }

    fn event(&mut self, event: &Event<'n>) -> Literal {
        let parts: Vec<Literal> = match event {
            Event::Reaches(scope, ends) => return self.route(scope, *ends),
            Event::Up(scope, links) => links.iter().map(|&link| self.link(scope, link)).collect(),
            Event::All(parts) | Event::Any(parts) => parts.iter().map(|part| self.event(part)).collect(),
        };
        if let Event::Any(_) = event { self.ground.any_of(parts) } else { self.ground.all_of(parts) }
    }

    fn route(&mut self, scope: &Shared<'n>, [source, target]: [u32; 2]) -> Literal {
        let is_backwards = self.asked.are_backwards(scope);
        let (start, end) = if is_backwards { (target, source) } else { (source, target) };
        if !self.routes.contains_key(&(key(scope), start)) {
            let atoms = self.spread(scope, start, is_backwards);
            self.routes.insert((key(scope), start), atoms);
        }
        self.routes[&(key(scope), start)]
            .get(&end)
            .copied()
            .filter(|_| scope.has_node(start))
            .unwrap_or(Literal::FALSE)
    }

    /// Adds a rule for each link that can be reached from a node.
    fn spread(&mut self, scope: &Shared<'n>, start: u32, is_backwards: bool) -> HashMap<u32, Literal> {
        let index = scope.index;
        let mut atoms = HashMap::<_, _>::from([(start, Literal::TRUE)]);
        let mut waiting = VecDeque::from([(start, Literal::TRUE)]);
        let only_end = self.asked.only_end(scope, start);
        while let Some((node, reached)) = waiting.pop_front() {
            if Some(node) == only_end {
                continue;
            }
            let (leaving, arriving) =
                if is_backwards { (0..0, &index.incoming[node]) } else { (index.outgoing(node), &[][..]) };
            for link in leaving.chain(arriving.iter().copied()) {
                let next = if is_backwards { index[link].from } else { index[link].to };
                if next != start && next != node && scope.chance(link) > 0.0 {
                    let head = *atoms
                        .entry(next)
                        .or_insert_with(|| waiting.push_back_mut((next, self.ground.atom())).1);
                    let is_up = self.link(scope, link);
                    self.ground.rule(head, [reached, is_up]);
                }
            }
        }
        atoms
    }

    /// The link must have some chance in that scope.
    fn link(&mut self, scope: &Shared<'n>, link: u32) -> Literal {
        let is_forced = scope.forced(link).is_some();
        if let Some(group) = scope.group(link).filter(|_| !is_forced) {
            if !self.views.contains_key(&(key(scope), group)) {
                let view = self.view(scope, group);
                self.views.insert((key(scope), group), view);
            }
            return self.views[&(key(scope), group)][&link];
        }
        // One that is forced up still has a random variable, and so a derivative.
        *(if is_forced { &mut self.forced } else { &mut self.links }).entry(link).or_insert_with(|| {
            let concentration = concentration(scope, link).filter(|_| !is_forced);
            let choice = self.ground.choose(&[scope.chance(link)], concentration);
            self.random_choices
                .push_mut(RandomChoice { choice, links: vec![link], mass: 1.0 })
                .choice
                .outcome(0)
        })
    }

    /// A group has one random choice, among the links that any scope leaves open. A scope that has lost the link which
    /// comes up chooses again among its own.
    fn view(&mut self, scope: &Scope<'n>, group: u32) -> Rc<BTreeMap<u32, Literal>> {
        let is_open = |link: u32, scope: &Scope<'n>| scope.forced(link).is_none();
        let among = |links: &[u32]| {
            let outcome = |link: u32| (scope.index[link].probability, links.binary_search(&link).is_err());
            let mass = mass_without(scope.members(group).map(outcome));
            (links.iter().map(|&link| scope.index[link].probability / mass).collect::<Vec<_>>(), mass)
        };
        let chosen_at_random = Rc::clone(self.groups.entry(group).or_insert_with(|| {
            let is_ever_open = |&link: &u32| self.scopes.iter().any(|scope| is_open(link, scope));
            let links: Vec<u32> = scope.members(group).filter(is_ever_open).collect();
            let (chances, mass) = among(&links);
            let choice =
                self.ground.choose(&chances, concentration(scope, links[0]).map(|whole| whole * mass));
            self.links.extend(links.iter().enumerate().map(|(place, &link)| (link, choice.outcome(place))));
            self.random_choices.push_mut(RandomChoice { choice, links, mass }).links[..].into()
        }));
        let (open, lost): (Vec<u32>, Vec<u32>) =
            chosen_at_random.iter().partition(|&&link| is_open(link, scope));
        Rc::clone(self.narrowed.entry(open).or_insert_with_key(|open| {
            let mut view: BTreeMap<u32, Literal> =
                open.iter().map(|&link| (link, self.links[&link])).collect();
            if !lost.is_empty() {
                self.has_stand_ins = true;
                let is_lost = self.ground.any_of(lost.iter().map(|link| self.links[link]));
                let second = self.ground.choose(&among(open).0, None);
                for (place, literal) in view.values_mut().enumerate() {
                    let instead = self.ground.all_of([is_lost, second.outcome(place)]);
                    *literal = self.ground.any_of([*literal, instead]);
                }
            }
            Rc::new(view)
        }))
    }
}

fn concentration(scope: &Scope<'_>, link: u32) -> Option<f64> {
    let network = Some(scope.network).filter(|network| network.has_posteriors())?;
    Some(network.edges[scope.index[link].slot].posterior?.concentration)
}
