//! Advice for mistakes in clauses and between items.

use crate::errors::mistake::Mistake;
use crate::lexer::Token;

const AGGREGATE: &str = "an aggregate has its rows in braces, as in `N = fn:count() { late(Day, _) }`";
const NEGATION: &str = "write negation as `!p(X)`";
const INTERVAL: &str = "an interval follows an atom, as in `p(X)@[Start, End]` or `p(X)@[Instant]`";
const OPERATOR: &str =
    "a temporal operator has two bounds and stands before a premise, as in `<-[0d, 7d] p(X)`";
const TYPE: &str = "write a type as `.List</string>` or `fn:List(/string)`";
const FULL_STOP: &str = "a clause ends with `.`";

pub(super) fn hint(mistake: &Mistake) -> Option<String> {
    let general = || word(mistake).or_else(|| punctuation(mistake));
    let specific = heading(mistake)
        .or_else(|| chance(mistake))
        .or_else(|| timing(mistake))
        .or_else(|| compound(mistake));
    hidden_division(mistake)
        .or_else(|| specific.map(String::from))
        .or_else(|| lowercase_term(mistake))
        .or_else(|| general().map(String::from))
}

/// `X/2` is a variable and then the name `/2`.
fn hidden_division(mistake: &Mistake) -> Option<String> {
    let name = mistake.text(0);
    (mistake.token(0) == Token::Name && mistake.expected.has("/") && !mistake.expected.has(":"))
        .then(|| format!("`{name}` is a name; to divide, put a space after the slash: `/ {}`", &name[1..]))
}

fn heading(mistake: &Mistake) -> Option<&'static str> {
    match mistake.opener() {
        Token::Package => Some("write `Package name!`, with the name in lower case"),
        Token::Use => Some("write `Use name!` for each package, with the name in lower case"),
        _ => None,
    }
}

fn chance(mistake: &Mistake) -> Option<&'static str> {
    let is_head = mistake.expected.has_value() && !mistake.expected.has("STRING");
    match mistake.token(-1) {
        Token::Semicolon if is_head => {
            Some("each head of a choice has its probability, as in `0.2::p(1); 0.5::p(2).`")
        }
        _ if mistake.expected.has("::") && mistake.token(0) != Token::OpenAggregate => {
            Some("a probability is a number, a variable or a call, as in `0.3::p(1).`")
        }
        _ => None,
    }
}

fn timing(mistake: &Mistake) -> Option<&'static str> {
    use Token::*;
    let introducer = mistake.before_open_bracket();
    let wants_premise = mistake.expected.has("TEMPORAL_OPERATOR");
    Some(match (mistake.token(-1), mistake.token(0)) {
        (Time, Int) if mistake.token(1) == Colon => {
            "put a `T` between the date and the time, as in `2024-01-15T10:30:00`"
        }
        (Int, Predicate) if introducer == Some(TemporalOperator) => {
            "write a duration without a space, as in `7d`"
        }
        (_, Predicate | Minus | Star) if introducer == Some(At) && mistake.expected.has_value() => {
            "an end of an interval is a timestamp, a variable, `now`, or `_` if it is open"
        }
        (_, At) if mistake.opener() == Decl => "write `temporal` to declare that the facts have intervals",
        (CloseParen, OpenBracket) if mistake.expected.has("@") => INTERVAL,
        (At, _) | (_, At) => INTERVAL,
        _ if introducer == Some(At) => INTERVAL,
        (_, TemporalOperator) if mistake.expected.has(":-") => "`:-` separates the head from the body",
        (_, Less) if wants_premise => OPERATOR,
        (_, TemporalOperator) => OPERATOR,
        _ if introducer == Some(TemporalOperator) => OPERATOR,
        _ => return None,
    })
}

/// A slip in a map, a struct or a type.
fn compound(mistake: &Mistake) -> Option<&'static str> {
    let is_word = matches!(mistake.token(0), Token::Predicate | Token::Variable);
    Some(match mistake.token(0) {
        Token::If if mistake.expected.has(":") => "put a space between `:` and a negative value",
        _ if mistake.expected.has(":") && !mistake.expected.has(",") => {
            "each entry has a key and a value, as in `{/a: 1, /b: 2}` or `[\"a\": 1]`"
        }
        _ if is_word && mistake.token(-1) == Token::OpenStruct => "a field is a name, as in `{/a: 1}`",
        Token::FullStop
            if mistake.expected.has_value() && mistake.remainder().starts_with(char::is_alphabetic) =>
        {
            TYPE
        }
        Token::Less if mistake.opener() == Token::Decl => TYPE,
        _ => return None,
    })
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
        ("not" | "NOT", _) => NEGATION,
        (_, "is") => "write `=`, as in `Z = X + 2 * Y`; a missing value is `/null`",
        (_, "mod") => "for the remainder, write `fn:mod(X, Y)`",
        (_, "^") | ("*", "*") => "for a power, write `fn:pow(X, Y)`",
        (_, "in" | "IN") => "write `:list:member(X, [1, 2])`",
        (_, "between" | "BETWEEN") => "write `Low <= X <= High`",
        (_, "like" | "LIKE") => "write `:string:contains(Text, Part)` or `:string:matches(Text, Regex)`",
        (_, "and" | "AND" | "&&" | "&") => "separate premises with `,`",
        (_, "or" | "OR" | "||") => "separate alternatives with `;`",
        _ if mistake.expected.has("let") => "write `|> do fn:group_by(K), let N = fn:count()`",
        _ => return None,
    })
}

fn punctuation(mistake: &Mistake) -> Option<&'static str> {
    use Token::*;
    let could_end = mistake.expected.has("FULL_STOP");
    let wants_premise = mistake.expected.has("!");
    Some(match (mistake.token(0), mistake.text(0)) {
        (OpenAggregate | OpenStruct, _) if mistake.token(-1).ends_operand() => AGGREGATE,
        _ if mistake.opener() == QueryStart => "a query is an atom or a body, such as `path(1, Y), Y > 2`",
        (_, "\\" | "~") if wants_premise => NEGATION,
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
