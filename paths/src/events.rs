//! What can happen in a network.

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use super::scope::Scope;

pub(super) type Shared<'n> = Rc<Scope<'n>>;

/// What happens in some worlds and not in others.
pub(super) enum Event<'n> {
    Reaches(Shared<'n>, [u32; 2]),
    /// All of these links are up.
    Up(Shared<'n>, Vec<u32>),
    All(Vec<Event<'n>>),
    Any(Vec<Event<'n>>),
}

impl<'n> Event<'n> {
    /// The scope of each simple event in it, with any ends.
    pub fn leaves<'e>(&'e self, found: &mut Vec<(&'e Shared<'n>, Option<[u32; 2]>)>) {
        match self {
            Event::Reaches(scope, ends) => found.push((scope, Some(*ends))),
            Event::Up(scope, _) => found.push((scope, None)),
            Event::All(parts) | Event::Any(parts) => parts.iter().for_each(|part| part.leaves(found)),
        }
    }
}

/// The ends of the routes that some events ask about.
#[derive(Default)]
pub(super) struct Routes {
    /// For each scope, the other ends that go with each source, and with each target.
    ends: HashMap<ScopeKey, [HashMap<u32, HashSet<u32>>; 2]>,
    /// How many searches they take, and how many links one of those can meet.
    searches: usize,
    links: usize,
}

impl Routes {
    pub fn add(&mut self, event: &Event<'_>) -> &Self {
        let mut leaves = Vec::new();
        event.leaves(&mut leaves);
        for (scope, [source, target]) in leaves.into_iter().filter_map(|(scope, ends)| Some((scope, ends?))) {
            let [sources, targets] = self.ends.entry(key(scope)).or_default();
            self.searches -= sources.len().min(targets.len());
            sources.entry(source).or_default().insert(target);
            targets.entry(target).or_default().insert(source);
            self.searches += sources.len().min(targets.len());
            self.links = scope.index.links.len();
        }
        self
    }

    pub fn most_rules(&self) -> usize {
        self.searches * self.links
    }

    /// Whether routes are followed backwards, because that shares more between them.
    pub fn are_backwards(&self, scope: &Shared<'_>) -> bool {
        let [sources, targets] = &self.ends[&key(scope)];
        targets.len() < sources.len()
    }

    /// The end at which a search can stop, if it has just one to find.
    pub fn only_end(&self, scope: &Shared<'_>, start: u32) -> Option<u32> {
        let ends = &self.ends[&key(scope)][usize::from(self.are_backwards(scope))][&start];
        ends.iter().next().copied().filter(|_| ends.len() == 1)
    }
}

/// Tells scopes apart while they last. Nothing is ever ordered by it.
pub(super) type ScopeKey = *const ();

pub(super) fn key(scope: &Shared<'_>) -> ScopeKey {
    Rc::as_ptr(scope).cast()
}
