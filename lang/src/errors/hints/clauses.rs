//! Advice for mistakes in clauses and between items.

use crate::errors::mistake::Mistake;
use crate::lexer::Token;

const ARITHMETIC: &str = "a clause does arithmetic with functions, as in `Z = fn:plus(X, fn:mult(Y, 2))`";
const NEGATION: &str = "write negation as `!p(X)`";
const FULL_STOP: &str = "a clause ends with `.`";

pub(super) fn hint(mistake: &Mistake) -> Option<String> {
    lowercase_term(mistake).or_else(|| word(mistake).or_else(|| punctuation(mistake)).map(String::from))
}

/// A constant as Prolog writes it, or a function without its prefix.
fn lowercase_term(mistake: &Mistake) -> Option<String> {
    let wants_term = mistake.expected.has("FUNCTION") && mistake.token(0) == Token::Predicate;
    let word = mistake.text(0);
    wants_term.then(|| match mistake.token(1) {
        Token::OpenParen => format!("the name of a function starts with `fn:`, as in `fn:{word}(…)`"),
        _ => format!("write `/{word}` for a name or `\"{word}\"` for a string; variables are capitalised"),
    })
}

fn word(mistake: &Mistake) -> Option<&'static str> {
    let is_capital_atom =
        |offset| mistake.token(offset) == Token::Variable && mistake.text(offset + 1) == "(";
    Some(match (mistake.text(-1), mistake.text(0)) {
        _ if is_capital_atom(-1) || is_capital_atom(0) && mistake.expected.has("PREDICATE") => {
            "the name of a predicate starts with a lowercase letter"
        }
        ("belief", "model") => "did you mean `belief_model`?",
        ("not", _) => NEGATION,
        (_, "is") => ARITHMETIC,
        (_, "and" | "&&" | "&") => "separate premises with `,`",
        (_, "or" | "||") => "separate alternatives with `;`",
        _ if mistake.expected.has("let") => "write `|> do fn:group_by(K), let N = fn:count()`",
        _ => return None,
    })
}

fn punctuation(mistake: &Mistake) -> Option<&'static str> {
    use Token::*;
    let could_end = mistake.expected.has("FULL_STOP");
    let wants_premise = mistake.expected.has("!");
    let after_term = mistake.token(-1).ends_operand();
    Some(match (mistake.token(0), mistake.text(0)) {
        (Plus | Minus | Star | Slash, _) if after_term => ARITHMETIC,
        (Int | Float, number) if after_term && number.starts_with('-') => ARITHMETIC,
        _ if mistake.opener() == QueryStart => "a query is one atom, such as `path(1, Y)`",
        (_, "\\" | "~") if wants_premise => NEGATION,
        (OpenParen, _) if wants_premise => "premises cannot be grouped; give the group its own predicate",
        (_, "<" | "<=" | "=" | ":") if mistake.expected.has(":-") => "`:-` separates the head from the body",
        (Greater, _) if mistake.token(-1) == Less => "write `!=`",
        (Less | Greater, _) if mistake.token(-1) == Assign => "write `<=` or `>=`",
        (Question, _) if mistake.token(-1) == Space => "write a query as `p(X, Y)?`",
        (FullStop, _) if mistake.remainder().starts_with("decl") => "write a declaration as `Decl p(A, B).`",
        (Predicate, _) if could_end && mistake.expected.has(",") => {
            "put `,` between premises, `.` after the last"
        }
        (Semicolon | Predicate, _) if could_end => FULL_STOP,
        _ if could_end && mistake.is_cut_short() => FULL_STOP,
        _ => return None,
    })
}
