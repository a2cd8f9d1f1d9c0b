//! The names of the functions and reducers that lowering and the passes put in the IR.
//!
//! No program can write them. The standard library registers each one, and a test there checks that none is left out.
//! A posterior [`Family`](crate::Family) names its own.

macro_rules! intrinsics {
    ($($constant:ident = $name:literal,)*) => {
        $(
            #[doc = concat!("`", $name, "`")]
            pub const $constant: &str = $name;
        )*

        /// Every name.
        pub const ALL: &[&str] = &[$($constant),*];
    };
}

intrinsics! {
    ADD = "bg:add",
    AGO = "bg:ago",
    AGREED = "bg:agreed",
    AHEAD = "bg:ahead",
    AS_BOOL = "bg:as_bool",
    AS_INT = "bg:as_int",
    AS_PRECISION = "bg:as_precision",
    AS_REAL = "bg:as_real",
    AS_STRING = "bg:as_string",
    BETA = "bg:beta",
    BETA_MEAN = "bg:beta_mean",
    BETA_QUANTILE = "bg:beta_quantile",
    BETA_VARIANCE = "bg:beta_variance",
    BETA_WEIGHT = "bg:beta_weight",
    CATEGORY = "bg:category",
    CHANCE_ABOVE = "bg:chance_above",
    CHANCE_AT_LEAST = "bg:chance_at_least",
    CHOICES = "bg:choices",
    CONCENTRATION = "bg:concentration",
    CONDITION = "bg:condition",
    DEVIATION = "bg:deviation",
    DIVIDE = "bg:divide",
    DOUBLE = "bg:double",
    ENTROPY_TERM = "bg:entropy_term",
    EXCLUSIVE = "bg:exclusive",
    EXTREMES = "bg:extremes",
    FORCED_BOOL = "bg:forced_bool",
    FORCED_EDGE = "bg:forced_edge",
    FORCED_REAL = "bg:forced_real",
    GROUP = "bg:group",
    HAS_TYPE = "bg:has_type",
    ID_IF_LABELLED = "bg:id_if_labelled",
    ID_OF = "bg:id_of",
    IN_NODE_ORDER = "bg:in_node_order",
    IN_RANGE = "bg:in_range",
    INFER = "bg:infer",
    INSTANT = "bg:instant",
    INTEGER_IF_WHOLE = "bg:integer_if_whole",
    INTERVAL = "bg:interval",
    MAX = "bg:max",
    MULTIPLY = "bg:multiply",
    NEGATE = "bg:negate",
    NODE_AMONG = "bg:node_among",
    NODE_OF = "bg:node_of",
    NOT_INCLUDED = "bg:not_included",
    ONLY = "bg:only",
    OUT_OF_BOUNDS = "bg:out_of_bounds",
    OUTLIERS = "bg:outliers",
    PLAIN_INT = "bg:plain_int",
    PLAIN_STRING = "bg:plain_string",
    POSSIBLE = "bg:possible",
    QUOTIENT = "bg:quotient",
    RANGE = "bg:range",
    RANGE_SUMMARIES = "bg:range_summaries",
    RATIO = "bg:ratio",
    REMAINDER = "bg:remainder",
    REQUIRE = "bg:require",
    SOLVE = "bg:solve",
    STANDARD_SCORE = "bg:standard_score",
    SUBTRACT = "bg:subtract",
    SUM_ABOVE = "bg:sum_above",
    SUM_BELOW = "bg:sum_below",
    TOSS = "bg:toss",
    UNION = "bg:union",
    WINDOW = "bg:window",
    WINNER = "bg:winner",
}
