//! The kinds of token.

use logos::Logos;

use super::{Mode, numbers, rest};

/// A kind of token. Those without a pattern come from a function in [`rest`] or [`numbers`], or from the scanner.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(extras = Mode)]
#[logos(skip r"[ \t\r\n\x0c]+")]
pub(crate) enum Token {
    /// Any word in a block that is not a keyword where it stands.
    #[regex("[A-Za-z_][A-Za-z0-9_]*", rest::word)]
    #[regex(r"[^\x00-\x7f]", rest::beyond_ascii, priority = 0)]
    Word,
    /// `edge`, `bg:edge` or `:list:member` in a clause.
    Predicate,
    /// `fn:plus` in a clause.
    Function,
    /// `fn:if`, whose first argument may be a premise.
    IfFunction,
    /// The `P` of `P(fraud(U))` in a clause.
    Probability,
    /// The `t` of `t(0.5)` in a probability.
    Parameter,
    /// The `?` of `?::`.
    Decision,
    /// `X` or `_x` in a clause.
    Variable,
    /// A word before `[` in a clause.
    Label,
    Wildcard,
    #[regex("[0-9]+", numbers::int)]
    Int,
    #[regex(r"[0-9]*\.[0-9]+([eE][+-]?[0-9]+)?", numbers::float)]
    #[regex("[0-9]+[eE][+-]?[0-9]+")]
    Float,
    #[regex("[\"'`]", rest::string)]
    String,
    /// `b"…"` in a clause.
    Bytes,
    /// `2024-01-15T10:30:00Z` in a clause.
    Time,
    /// `7d` in a clause.
    Duration,
    /// `/a/b`
    Name,

    #[token("(")]
    OpenParen,
    /// The `(` of options such as `(precision = …)`, which cannot start the arguments of a call.
    OpenOptions,
    /// The `(` that starts a rule's pattern, if no keyword does.
    OpenPattern,
    #[token(")")]
    CloseParen,
    #[token("[", rest::open_bracket)]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    /// The `}` that closes a whole block. Error recovery cannot mistake an inner brace for it.
    CloseBlock,
    /// A `{` in a clause.
    OpenStruct,
    /// The `}` that matches it.
    CloseStruct,
    /// The `{` after a call in a clause, which starts the body of an aggregate.
    OpenAggregate,
    /// The `}` that matches it.
    CloseAggregate,
    /// `.List<` in a clause.
    OpenType,
    /// The `>` that matches it.
    CloseType,

    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(":", rest::colon)]
    Colon,
    /// The `.` before an attribute.
    #[token(".", rest::dot)]
    Dot,
    /// The `.` that closes a clause.
    FullStop,
    #[token("?")]
    Question,
    #[token("::")]
    Chance,
    #[token(":-")]
    #[token("⟸")]
    If,
    #[token("|>")]
    Pipe,
    #[token("~")]
    Tilde,
    #[token("~=")]
    TildeAssign,
    #[token("=>")]
    FatArrow,
    #[token("-/>")]
    CrossedArrow,
    #[token("!")]
    Bang,
    /// The `!` that closes a `Package` or a `Use`.
    HeadingEnd,
    #[token("->")]
    RightArrow,
    LeftArrow,
    #[token("@")]
    At,
    /// `<-`, `<+`, `[-` or `[+` before a `[` in a clause.
    TemporalOperator,

    #[token("=")]
    Assign,
    #[token("==")]
    Equal,
    #[token("!=")]
    NotEqual,
    #[token("<", rest::less)]
    Less,
    #[token("<=")]
    LessOrEqual,
    #[token(">")]
    Greater,
    #[token(">=")]
    GreaterOrEqual,
    #[token("+")]
    Plus,
    #[token("-", rest::minus)]
    Minus,
    #[token("*")]
    Star,
    #[token("/", rest::slash)]
    Slash,

    // Reserved in blocks.
    And,
    Or,
    Not,
    Exists,
    True,
    False,
    Null,

    // Keywords only where the scanner says so.
    Schema,
    BeliefModel,
    Evidence,
    Rule,
    Flow,
    On,
    Node,
    Edge,
    Observe,
    Choose,
    Unchoose,
    /// The label that starts a group of nodes in evidence.
    GroupLabel,
    /// The type that starts a group of edges.
    GroupType,
    /// The name of an attribute in a group of nodes.
    GroupAttribute,
    /// The `weight` of `observe edge T(a, b) weight = 3`.
    Weight,
    Forced,
    Pattern,
    For,
    Where,
    /// The `where` of an `exists`.
    SubgoalWhere,
    Action,
    Mode,
    Let,
    SetExpectation,
    ForceValue,
    ForcePresent,
    ForceAbsent,
    ForceChoice,
    Nudge,
    To,
    /// The variable that starts `A.x ~= v`.
    Updated,
    Delete,
    Suppress,
    /// The name of an option that is not in parentheses.
    OptionName,
    /// The `nodes` of `nodes(L) |> …`.
    Nodes,
    /// A `where` among its steps.
    NodesWhere,
    OrderBy,
    Graph,
    Metric,
    Export,
    ExportMetric,
    ImportMetric,
    As,
    FromEvidence,
    FromGraph,
    ApplyRule,
    ApplyRuleset,
    PruneEdges,
    Snapshot,
    InferBeliefs,
    SelectModel,
    By,
    Ascending,
    Descending,
    Package,
    Use,
    Decl,
    Descr,
    Bound,
    External,
    Deferred,
    Temporal,
    Inclusion,
    Opt,
    Now,
    Do,

    // Each stands before the tokens of a fragment, so that the grammar needs only one entry point.
    QueryStart,
    ExpressionStart,
    BeliefStart,
    ObservationsStart,

    #[token("#", rest::line_comment)]
    #[token("//", rest::line_comment)]
    #[token("%", rest::percent)]
    #[token("/*", rest::block_comment)]
    Comment,
    /// White space beyond ASCII, or a byte order mark.
    Space,
    UnclosedString,
    UnclosedComment,
    #[token("&&")]
    #[token("||")]
    Unknown,
}

impl Token {
    /// Whether an operand can end with it.
    pub fn ends_operand(self) -> bool {
        use Token::*;
        matches!(self, Word | Predicate | Variable | Wildcard | CloseParen | CloseBracket)
            || matches!(self, Int | Float | String | UnclosedString | Name | True | False | Null)
            || matches!(self, Bytes | Time | Duration | Now | CloseStruct | CloseAggregate | CloseType)
    }

    /// Whether it stands between the two sides of a comparison in a clause.
    pub fn compares(self) -> bool {
        use Token::*;
        matches!(self, Assign | Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual)
    }

    /// Whether it is one of `+ - * /`.
    pub fn calculates(self) -> bool {
        matches!(self, Token::Plus | Token::Minus | Token::Star | Token::Slash)
    }

    /// Whether it is a `(` or a `[`, or starts a struct, a type or the body of an aggregate.
    pub fn opens(self) -> bool {
        use Token::*;
        matches!(self, OpenParen | OpenOptions | OpenPattern | OpenBracket)
            || matches!(self, OpenStruct | OpenAggregate | OpenType)
    }

    /// Whether it ends what such a token starts.
    pub fn closes(self) -> bool {
        use Token::*;
        matches!(self, CloseParen | CloseBracket | CloseStruct | CloseAggregate | CloseType)
    }

    /// Whether it is the first word of a block. A [`Token::Word`] starts an item only as a wrong such word.
    pub fn opens_block(self) -> bool {
        use Token::*;
        matches!(self, Schema | BeliefModel | Evidence | Rule | Flow | Word)
            || matches!(self, ExpressionStart | BeliefStart | ObservationsStart)
    }

    /// Whether it starts an observation, so that an `edge` after it starts nothing.
    pub fn observes(self) -> bool {
        matches!(self, Token::Observe | Token::Choose | Token::Unchoose)
    }

    /// Whether it is a name that the scanner has given a role.
    pub fn is_marked_name(self) -> bool {
        matches!(
            self,
            Token::GroupLabel | Token::GroupType | Token::GroupAttribute | Token::Updated | Token::OptionName
        )
    }

    /// Whether it can stand in a block only since release 0.1.0.
    pub fn is_newer(self) -> bool {
        use Token::*;
        self.is_marked_name()
            || matches!(self, Choose | Unchoose | Weight | For | OpenPattern | FatArrow)
            || matches!(self, Nudge | Delete | Suppress | Nodes | InferBeliefs | SelectModel)
    }

    /// Whether it is the first word of a part of a rule.
    pub fn starts_section(self) -> bool {
        use Token::*;
        matches!(self, Pattern | For | OpenPattern | Where | Action | FatArrow | Mode)
    }

    /// Whether it is the first word of a statement, or of a part of a schema, model or rule.
    pub fn starts_statement(self) -> bool {
        use Token::*;
        self.starts_section()
            || matches!(self, Node | Edge | Observe | Choose | Unchoose | GroupLabel | GroupType)
            || matches!(self, Nudge | Updated | Delete | Suppress)
            || matches!(self, Let | SetExpectation | ForceValue | ForcePresent | ForceAbsent | ForceChoice)
            || matches!(self, Graph | Metric | Export | ExportMetric | ImportMetric)
    }
}
