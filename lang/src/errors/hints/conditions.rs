//! Advice for mistakes in the expressions and patterns of blocks.

use crate::errors::mistake::Mistake;
use crate::lexer::Token;

pub(super) fn hint(mistake: &Mistake) -> Option<&'static str> {
    reserved_word(mistake)
        .or_else(|| operator(mistake))
        .or_else(|| argument(mistake))
        .or_else(|| connective(mistake))
        .or_else(|| pattern(mistake))
}

fn reserved_word(mistake: &Mistake) -> Option<&'static str> {
    use Token::*;
    let wants_name =
        mistake.expected.has("WORD") && !mistake.expected.has_value() && !mistake.expected.has(".");
    match mistake.token(0) {
        Exists if mistake.token(1) == Tilde => Some("did you mean `exist`?"),
        And | Or | Not | Exists | True | False | Null if wants_name => {
            Some("this word is reserved inside blocks; choose another name")
        }
        _ => None,
    }
}

fn operator(mistake: &Mistake) -> Option<&'static str> {
    let after_operand = mistake.expected.has_operator();
    let in_condition = mistake.statement() == Some(Token::Where) || mistake.expected.has(")");
    Some(match (mistake.text(-1), mistake.text(0)) {
        (_, "&&" | "&") => "write `and`",
        (_, "||") => "write `or`",
        (_, "!") if mistake.expected.has_value() => "write `not`",
        ("<", ">") => "write `!=`",
        ("==" | "!=", "=") | (_, "is") => "compare with `==` or `!=`",
        ("*", "*") | (_, "^") => "write a power as `pow(x, y)`",
        (_, "%") => "`%` is not an operator, and in a block a comment starts with `//` or `#`",
        (_, "=") if after_operand && matches!(mistake.text(1), "<" | ">") => "write `<=` or `>=`",
        (_, "=") if after_operand && in_condition => "compare with `==`",
        (_, "==" | "!=" | "<" | "<=" | ">" | ">=") if after_operand => {
            "comparisons do not chain; write `a < b and b < c`"
        }
        (".", _) if mistake.is_cut_short() => "a statement in a block does not end with `.`",
        _ => return None,
    })
}

fn argument(mistake: &Mistake) -> Option<&'static str> {
    use Token::*;
    let after_argument = mistake.expected.has(",") && mistake.expected.has(")");
    Some(match mistake.token(0) {
        Word | Where if after_argument && mistake.token(1) == Assign => "separate arguments with `,`",
        Colon if after_argument && mistake.expected.has("=") => {
            "name an argument with `=`, as in `prior = 0.5`"
        }
        Where if mistake.expected.has_value() && mistake.token(-1) == Comma => "write `where = …`",
        Ascending | Descending => "a direction follows a named argument, as in `order_by = node.id ASC`",
        _ => return None,
    })
}

fn pattern(mistake: &Mistake) -> Option<&'static str> {
    use Token::*;
    let is_mark =
        |token: &Token| token.starts_statement() || matches!(token, Exists | SubgoalWhere | And | Or);
    let in_pattern = matches!(mistake.earlier().find(is_mark), Some(Pattern | Exists));
    let expected = &mistake.expected;
    Some(match mistake.token(0) {
        Colon if expected.has_operator() && !expected.has("=") => {
            "in a condition, a pattern follows `exists`"
        }
        _ if !in_pattern => return None,
        OpenParen if expected.has(",") => "separate the chains of a pattern with `,`",
        OpenBrace if expected.has(")") => "test attributes in `where`, as in `where A.name == \"Ada\"`",
        CloseBracket if expected.has(":") => "an edge needs its type, as in `-[e:TYPE]->`",
        found if expected.has("<-") && found != RightArrow => return None,
        _ => "a pattern looks like `(A:Label)-[e:TYPE]->(B)<-[:TYPE]-(C)`",
    })
}

/// Two conditions of a rule with nothing, or the wrong thing, between them.
fn connective(mistake: &Mistake) -> Option<&'static str> {
    use Token::*;
    if mistake.statement() != Some(Where) || !mistake.expected.has("BLOCK_END") {
        return None;
    }
    Some(match (mistake.token(0), mistake.token(1)) {
        (Comma, OpenParen) => "`exists` takes a single chain; put a second `exists` in its `where`",
        (Comma | Not | Exists, _) => "join conditions with `and` or `or`",
        (Word, _) if mistake.starts_line() => "join conditions with `and` or `or`",
        _ => return None,
    })
}
