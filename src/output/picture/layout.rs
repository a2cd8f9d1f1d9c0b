//! Places nodes so that their distances on the page follow those in the graph, by stochastic descent on the stress
//! (Zheng, Pawar and Goodman, 2018). Time and memory grow with the square of the number of nodes.

use std::collections::VecDeque;

const SWEEPS: i32 = 40;
/// The last sweep moves neighbours by this share of their error.
const LAST_RATE: f64 = 0.05;

pub type Point = [f64; 2];

/// Neighbours come out about 1 apart. The same graph always gets the same places.
pub fn places(count: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<Point> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut points: Vec<Point> = (0..count).map(|_| [random.f64(), random.f64()]).collect();
    let mut pairs = distances(count, edges);
    let first_rate = pairs.iter().map(|&(_, _, distance)| distance * distance).fold(1.0, f64::max);
    for sweep in 0..SWEEPS {
        let rate = first_rate * (LAST_RATE / first_rate).powf(f64::from(sweep) / f64::from(SWEEPS - 1));
        random.shuffle(&mut pairs);
        for &(one, other, wanted) in &pairs {
            let apart = [0, 1].map(|axis| points[one][axis] - points[other][axis]);
            let length = apart[0].hypot(apart[1]).max(1e-9);
            let share = (rate / (wanted * wanted)).min(1.0) * (length - wanted) / (2.0 * length);
            for axis in [0, 1] {
                points[one][axis] -= share * apart[axis];
                points[other][axis] += share * apart[axis];
            }
        }
    }
    upright(&points)
}

/// Turned so that they spread most from top to bottom, the way that a page scrolls.
fn upright(points: &[Point]) -> Vec<Point> {
    let centre = [0, 1].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64);
    let moment = |one: usize, other: usize| {
        points.iter().map(|it| (it[one] - centre[one]) * (it[other] - centre[other])).sum::<f64>()
    };
    let (sine, cosine) = ((2.0 * moment(0, 1)).atan2(moment(0, 0) - moment(1, 1)) / 2.0).sin_cos();
    points.iter().map(|&[x, y]| [y * cosine - x * sine, x * cosine + y * sine]).collect()
}

/// How far apart each two nodes should be.
fn distances(count: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<(usize, usize, f64)> {
    let mut neighbours = vec![Vec::new(); count];
    for (from, to) in edges {
        neighbours[from].push(to);
        neighbours[to].push(from);
    }
    let mut pairs = Vec::new();
    for start in 0..count {
        let mut hops = vec![None; count];
        let mut queue = VecDeque::from([(start, 0_u32)]);
        hops[start] = Some(0);
        while let Some((node, distance)) = queue.pop_front() {
            for &next in &neighbours[node] {
                if hops[next].is_none() {
                    hops[next] = Some(distance + 1);
                    queue.push_back((next, distance + 1));
                }
            }
        }
        pairs.extend((0..start).map(|other| (start, other, hops[other])));
    }
    // Parts that nothing joins stay apart, but on the page.
    let farthest = pairs.iter().filter_map(|&(_, _, hops)| hops).max().unwrap_or(0);
    let apart = f64::from(farthest / 2 + 1).max((count as f64).sqrt() / 2.0);
    pairs.into_iter().map(|(one, other, hops)| (one, other, hops.map_or(apart, f64::from))).collect()
}
