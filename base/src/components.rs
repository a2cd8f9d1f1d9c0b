//! Strongly connected components, by Tarjan's algorithm with a stack of its own, so that depth costs only heap.

/// The components of a graph, each in ascending order and after all those that it points to.
pub fn components(successors: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut search =
        Search { marks: vec![Mark::Unseen; successors.len()], open: Vec::new(), found: Vec::new() };
    for root in 0..successors.len() {
        if search.marks[root] == Mark::Unseen {
            search.explore(successors, root);
        }
    }
    search.found
}

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Unseen,
    /// At this place in [`Search::open`].
    Open(usize),
    Done,
}

struct Search {
    marks: Vec<Mark>,
    /// The nodes that have been seen but are in no component yet.
    open: Vec<usize>,
    found: Vec<Vec<usize>>,
}

/// A node on the path from the root.
struct Visit<'a> {
    place: usize,
    /// The earliest place among the open nodes that it is known to reach.
    earliest: usize,
    successors: std::slice::Iter<'a, usize>,
}

impl Search {
    fn explore(&mut self, successors: &[Vec<usize>], root: usize) {
        let mut path = vec![self.enter(successors, root)];
        while let Some(visit) = path.last_mut() {
            if let Some(&next) = visit.successors.next() {
                match self.marks[next] {
                    Mark::Unseen => path.push(self.enter(successors, next)),
                    Mark::Open(place) => visit.earliest = visit.earliest.min(place),
                    Mark::Done => {}
                }
                continue;
            }
            let Visit { place, earliest, .. } = *visit;
            path.pop();
            match path.last_mut() {
                Some(parent) if earliest < place => parent.earliest = parent.earliest.min(earliest),
                _ => self.close_from(place),
            }
        }
    }

    fn enter<'a>(&mut self, successors: &'a [Vec<usize>], node: usize) -> Visit<'a> {
        let place = self.open.len();
        self.open.push(node);
        self.marks[node] = Mark::Open(place);
        Visit { place, earliest: place, successors: successors[node].iter() }
    }

    fn close_from(&mut self, place: usize) {
        let mut component = self.open.split_off(place);
        component.iter().for_each(|&node| self.marks[node] = Mark::Done);
        component.sort_unstable();
        self.found.push(component);
    }
}
