//! Makes constants of what comes from outside a program, and refuses those that no program could write.

use crate::{Constant, Form};

/// Whether it could name a label, an edge type or an attribute.
pub fn is_word(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
}

/// A float, unless it is infinite or not a number.
pub fn finite(number: f64) -> Result<Constant, String> {
    if number.is_finite() { Ok(Constant::float(number)) } else { Err(format!("{number} is not finite")) }
}

/// The parameter of a distribution that must be greater than 0.
pub fn positive(number: f64) -> Result<Constant, String> {
    if number > 0.0 { finite(number) } else { Err(format!("the parameter {number:?} is not positive")) }
}

/// A name that a program could write, so that it prints as source text.
pub fn name(text: &str) -> Result<Constant, String> {
    let in_name = |letter: char| letter.is_alphabetic() || letter.is_ascii_digit() || "_-~%".contains(letter);
    let is_piece = |piece: &str| !piece.is_empty() && piece.chars().all(in_name);
    match text.strip_prefix('/') {
        Some(path) if path.split(['/', '.']).all(is_piece) => Ok(Constant::name(text)),
        _ => Err(format!("{text:?} is not a name such as /admin")),
    }
}

/// A node. Its id must be an integer or a string.
pub fn node(label: &str, id: Constant) -> Result<Constant, String> {
    match id {
        _ if !is_word(label) => Err(format!("{label:?} cannot be a label")),
        Constant::Int(_) | Constant::String(_) => Ok(Constant::node(label.into(), id)),
        _ => Err(format!("{id} cannot be the id of a node")),
    }
}

/// A Beta distribution.
pub fn beta(alpha: f64, beta: f64) -> Result<Constant, String> {
    finite(alpha + beta)?;
    Ok(Constant::compound(Form::Beta, vec![positive(alpha)?, positive(beta)?]))
}

/// A Gaussian distribution.
pub fn gaussian(mean: f64, precision: f64) -> Result<Constant, String> {
    Ok(Constant::compound(Form::Gaussian, vec![finite(mean)?, positive(precision)?]))
}

/// A Gamma distribution.
pub fn gamma(shape: f64, rate: f64) -> Result<Constant, String> {
    Ok(Constant::compound(Form::Gamma, vec![positive(shape)?, positive(rate)?]))
}

/// A Normal-Gamma distribution.
pub fn normal_gamma(mean: f64, count: f64, shape: f64, rate: f64) -> Result<Constant, String> {
    if shape <= 1.0 {
        return Err(format!("the shape of a Normal-Gamma must be greater than 1, not {shape}"));
    }
    Ok(Constant::compound(
        Form::NormalGamma,
        vec![finite(mean)?, positive(count)?, finite(shape)?, positive(rate)?],
    ))
}

/// A Dirichlet distribution, from its outcomes and their concentrations.
pub fn dirichlet(weights: Vec<(Constant, f64)>) -> Result<Constant, String> {
    positive(weights.iter().map(|(_, alpha)| alpha).sum())?;
    let entry = |(outcome, alpha)| Ok([outcome, positive(alpha)?]);
    entries(Form::Dirichlet, weights.into_iter().map(entry).collect::<Result<_, String>>()?)
}

/// A map, a struct or the like, in which no key may come twice.
pub fn entries(form: Form, all: Vec<[Constant; 2]>) -> Result<Constant, String> {
    let count = all.len();
    match Constant::compound(form, all.into_flattened()) {
        Constant::Compound(_, kept) if kept.len() < 2 * count => {
            Err(format!("{} has one key twice", form.type_name()))
        }
        compound => Ok(compound),
    }
}
