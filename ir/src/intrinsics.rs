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
    AS_CONDITION = "bg:as_condition",
    AS_INT = "bg:as_int",
    AS_NUMBER = "bg:as_number",
    AS_PRECISION = "bg:as_precision",
    AS_REAL = "bg:as_real",
    AS_STRING = "bg:as_string",
    BETA = "bg:beta",
    BETA_MEAN = "bg:beta_mean",
    BETA_QUANTILE = "bg:beta_quantile",
    BETA_VALUE = "bg:beta_value",
    BETA_VARIANCE = "bg:beta_variance",
    BETA_WEIGHT = "bg:beta_weight",
    CATEGORY = "bg:category",
    CDF = "bg:cdf",
    CHANCE_ABOVE = "bg:chance_above",
    CHANCE_AT_LEAST = "bg:chance_at_least",
    CHANCE_EXCEEDS = "bg:chance_exceeds",
    CHECKED = "bg:checked",
    CHOICES = "bg:choices",
    CONCENTRATION = "bg:concentration",
    CONDITION = "bg:condition",
    DECAY = "bg:decay",
    DECIDE = "bg:decide",
    DEVIATION = "bg:deviation",
    DIVIDE = "bg:divide",
    DOUBLE = "bg:double",
    DRAW = "bg:draw",
    ENTROPY_TERM = "bg:entropy_term",
    EXCLUSIVE = "bg:exclusive",
    EXTREMES = "bg:extremes",
    FORCED_BOOL = "bg:forced_bool",
    FORCED_EDGE = "bg:forced_edge",
    FORCED_REAL = "bg:forced_real",
    FORMULA = "bg:formula",
    GROUP = "bg:group",
    HAS_TYPE = "bg:has_type",
    ID_IF_LABELLED = "bg:id_if_labelled",
    ID_OF = "bg:id_of",
    IN_NODE_ORDER = "bg:in_node_order",
    IN_RANGE = "bg:in_range",
    INFER = "bg:infer",
    INFER_BELIEFS = "bg:infer_beliefs",
    INSTANT = "bg:instant",
    INTEGER_IF_WHOLE = "bg:integer_if_whole",
    INTERVAL = "bg:interval",
    IS_PAST = "bg:is_past",
    ITEM = "bg:item",
    LEARN = "bg:learn",
    LIKELIEST = "bg:likeliest",
    LOG_PREDICTIVE = "bg:log_predictive",
    MAX = "bg:max",
    MULTIPLY = "bg:multiply",
    NEARLY_EQUAL = "bg:nearly_equal",
    NEGATE = "bg:negate",
    NODE_AMONG = "bg:node_among",
    NODE_OF = "bg:node_of",
    NOT_INCLUDED = "bg:not_included",
    OBSERVE_JOINTLY = "bg:observe_jointly",
    ONLY = "bg:only",
    OUT_OF_BOUNDS = "bg:out_of_bounds",
    OUTCOMES = "bg:outcomes",
    OUTLIERS = "bg:outliers",
    PLAIN_INT = "bg:plain_int",
    PLAIN_STRING = "bg:plain_string",
    POSSIBLE = "bg:possible",
    PREDICTIVE_CDF = "bg:predictive_cdf",
    PREDICTIVE_QUANTILE = "bg:predictive_quantile",
    QUOTIENT = "bg:quotient",
    RANGE = "bg:range",
    RANGE_SUMMARIES = "bg:range_summaries",
    RATIO = "bg:ratio",
    REMAINDER = "bg:remainder",
    REQUIRE = "bg:require",
    SELECT_MODEL = "bg:select_model",
    SOLVE = "bg:solve",
    STANDARD_SCORE = "bg:standard_score",
    SUBTRACT = "bg:subtract",
    SUM_ABOVE = "bg:sum_above",
    SUM_BELOW = "bg:sum_below",
    TOSS = "bg:toss",
    TOTAL = "bg:total",
    UNION = "bg:union",
    UNSIGNED_AT_MOST = "bg:unsigned_at_most",
    UNSIGNED_BELOW = "bg:unsigned_below",
    WINDOW = "bg:window",
    WINNER = "bg:winner",
}

/// The orderings of integers whose bits are taken as having no sign. A dialect writes them as built-in predicates.
pub const UNSIGNED_ORDERINGS: [&str; 2] = [UNSIGNED_BELOW, UNSIGNED_AT_MOST];
