//! Maximises a smooth function of a few variables within bounds, by Newton's method with a line search.
//!
//! Each curvature counts by its size, whatever its sign, so a step goes uphill even where the function is not concave.

use std::array::from_fn;

const MOST_STEPS: usize = 200;
/// The variables are logarithms, or are scaled to the data, so this is far.
const LONGEST_STEP: f64 = 4.0;
const SHORTEST_STEP: f64 = 1e-10;
/// The step over which the gradient is differenced.
const NUDGE: f64 = 1e-5;

/// The value of a function, and its gradient.
pub(super) type Slope<const N: usize> = (f64, [f64; N]);

/// The summit that is reached from the highest of `starts`. `bounds` has the least and the greatest of each variable.
pub(super) fn maximise<const N: usize>(
    function: impl Fn([f64; N]) -> Slope<N>,
    starts: [[f64; N]; 2],
    bounds: [[f64; 2]; N],
) -> [f64; N] {
    let visit = |point: [f64; N]| {
        let point = from_fn(|axis| point[axis].max(bounds[axis][0]).min(bounds[axis][1]));
        (point, function(point))
    };
    let [first, second] = starts.map(visit);
    let (mut point, (mut height, mut gradient)) = if first.1.0 >= second.1.0 { first } else { second };
    let mut level_steps = 0;
    for _ in 0..MOST_STEPS {
        let is_free = from_fn(|axis| point[axis] != bounds[axis][usize::from(gradient[axis] > 0.0)]);
        let step = newton_step(&function, point, gradient, is_free);
        let length = step.iter().fold(0.0, |longest: f64, part| longest.max(part.abs()));
        let rounding = 1e-13 * height.abs();
        let scales = std::iter::successors(Some((LONGEST_STEP / length).min(1.0)), |scale| Some(scale / 4.0));
        let mut tries = scales
            .take_while(|scale| scale * length > SHORTEST_STEP)
            .map(|scale| visit(from_fn(|axis| point[axis] + scale * step[axis])));
        let Some(next) = tries.find(|(_, (next, _))| *next >= height - rounding) else { break };
        level_steps = if next.1.0 > height + rounding { 0 } else { level_steps + 1 };
        (point, (height, gradient)) = next;
        // Near the summit the gradient is more exact than the height, so one level step is still worth taking.
        if level_steps == 2 {
            break;
        }
    }
    point
}

fn newton_step<const N: usize>(
    function: impl Fn([f64; N]) -> Slope<N>,
    point: [f64; N],
    gradient: [f64; N],
    is_free: [bool; N],
) -> [f64; N] {
    let differences: [[f64; N]; N] = from_fn(|axis| {
        let mut nudged = point;
        nudged[axis] += NUDGE;
        let there = if is_free[axis] { function(nudged).1 } else { gradient };
        from_fn(|other| if is_free[other] { (there[other] - gradient[other]) / NUDGE } else { 0.0 })
    });
    let hessian =
        from_fn(|row| from_fn(|column| differences[row][column].midpoint(differences[column][row])));
    let (curvatures, directions) = eigenpairs::<N>(hessian);
    let least = curvatures.iter().fold(f64::MIN_POSITIVE, |least, it| least.max(1e-12 * it.abs()));
    let mut step = [0.0; N];
    for (curvature, direction) in curvatures.iter().zip(directions) {
        let slope: f64 =
            (0..N).filter(|&axis| is_free[axis]).map(|axis| direction[axis] * gradient[axis]).sum();
        let distance = (slope / curvature.abs().max(least)).clamp(-1e3, 1e3);
        (0..N).for_each(|axis| step[axis] += distance * direction[axis]);
    }
    step
}

/// The eigenvalues of a symmetric matrix, and an eigenvector for each, by Jacobi's rotations.
fn eigenpairs<const N: usize>(mut matrix: [[f64; N]; N]) -> ([f64; N], [[f64; N]; N]) {
    const SWEEPS: usize = 12;
    let mut vectors: [[f64; N]; N] = from_fn(|row| from_fn(|column| f64::from(row == column)));
    let pairs = (0..N).flat_map(|q| (0..q).map(move |p| (p, q)));
    for (p, q) in std::iter::repeat_n(pairs, SWEEPS).flatten() {
        if matrix[p][q] == 0.0 {
            continue;
        }
        let (sine, cosine) = ((2.0 * matrix[p][q] / (matrix[q][q] - matrix[p][p])).atan() / 2.0).sin_cos();
        let rotated = |one: f64, other: f64| (cosine * one - sine * other, sine * one + cosine * other);
        for k in 0..N {
            (matrix[p][k], matrix[q][k]) = rotated(matrix[p][k], matrix[q][k]);
            (vectors[p][k], vectors[q][k]) = rotated(vectors[p][k], vectors[q][k]);
        }
        for row in &mut matrix {
            (row[p], row[q]) = rotated(row[p], row[q]);
        }
        matrix[p][q] = 0.0;
        matrix[q][p] = 0.0;
    }
    (from_fn(|axis| matrix[axis][axis]), vectors)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Rosenbrock's valley, upside down.
    fn ridge([x, y]: [f64; 2]) -> Slope<2> {
        let off = y - x * x;
        (-(1.0 - x).powi(2) - 100.0 * off * off, [2.0 * (1.0 - x) + 400.0 * x * off, -200.0 * off])
    }

    #[test]
    fn it_follows_a_curved_ridge_to_the_summit_or_to_a_bound() {
        let [x, y] = maximise(ridge, [[-1.2, 1.0]; 2], [[-5.0, 5.0]; 2]);
        assert!((x - 1.0).abs() < 1e-7 && (y - 1.0).abs() < 1e-7, "{x}, {y}");
        let [x, y] = maximise(ridge, [[-1.2, 1.0]; 2], [[-5.0, 0.5], [-5.0, 5.0]]);
        assert!(x == 0.5 && (y - 0.25).abs() < 1e-7, "{x}, {y}");
    }
}
