//! Cuts a failing program down, so that the report shows little but the fault.

use super::program::Program;

/// Removes rules, premises and facts for as long as the program still fails.
pub fn shrink(mut program: Program, still_fails: impl Fn(&Program) -> bool) -> Program {
    for _ in 0..2 {
        for layer in (0..program.layers.len()).rev() {
            thin(&mut program, &still_fails, |program| &mut program.layers[layer]);
        }
        for relation in 0..program.relations.len() {
            thin(&mut program, &still_fails, |program| &mut program.relations[relation].facts);
        }
        for layer in 0..program.layers.len() {
            for rule in 0..program.layers[layer].len() {
                for body in 0..program.layers[layer][rule].bodies.len() {
                    thin(&mut program, &still_fails, |program| &mut program.layers[layer][rule].bodies[body]);
                }
            }
        }
    }
    program
}

/// Tries to remove ever shorter stretches of one list, within a limit on the number of tries.
fn thin<T>(
    program: &mut Program,
    still_fails: impl Fn(&Program) -> bool,
    list: impl Fn(&mut Program) -> &mut Vec<T>,
) {
    const MOST_TRIES: usize = 80;
    let mut stretch = list(program).len();
    let mut start = 0;
    for _ in 0..MOST_TRIES {
        let length = list(program).len();
        if start >= length {
            start = 0;
            stretch /= 2;
        }
        if stretch == 0 || length == 0 {
            return;
        }
        let mut smaller = program.clone();
        list(&mut smaller).drain(start..length.min(start + stretch));
        if still_fails(&smaller) {
            *program = smaller;
        } else {
            start += stretch;
        }
    }
}
