//! pgraph's formula for reachability, which is right only where routes share no edge.

use bgl_infer::rounded;
use hashbrown::HashMap;

use super::scope::Scope;

/// Each node fails if each of its links does, or the node after it. A link back to a node under way counts as down, and
/// so does the one to go `without`.
pub(super) fn reachability(scope: &Scope<'_>, [source, target]: [u32; 2], without: Option<u32>) -> f64 {
    if source == target {
        return scope.has_node(source).into();
    }
    let index = scope.index;
    let mut known = HashMap::<_, _>::from([(target, 1.0), (source, 0.0)]);
    let mut path = vec![(source, index.outgoing(source), 1.0)];
    while let Some((node, links, failure)) = path.last_mut() {
        let Some(link) = links.clone().next() else {
            known.insert(*node, 1.0 - *failure);
            path.pop();
            continue;
        };
        let to = index[link].to;
        let is_absent = without == Some(link) || scope.forced(link) == Some(false);
        if let Some(onwards) = if is_absent { Some(0.0) } else { known.get(&to).copied() } {
            *failure *= 1.0 - scope.chance(link) * onwards;
            links.next();
        } else {
            known.insert(to, 0.0);
            path.push((to, index.outgoing(to), 1.0));
        }
    }
    rounded(known[&source])
}
