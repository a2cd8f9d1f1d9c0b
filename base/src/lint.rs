//! The kinds of warning. Each has a code, which users write to silence it and which therefore never changes.

macro_rules! lints {
    ($($(#[$doc:meta])* $name:ident = $code:literal,)*) => {
        /// A kind of warning. `docs/warnings.md` explains each one to users.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Lint {
            $($(#[$doc])* $name,)*
        }

        impl Lint {
            /// Every kind.
            pub const ALL: &[Lint] = &[$(Lint::$name,)*];

            /// The name by which users know it.
            pub fn code(self) -> &'static str {
                match self {
                    $(Lint::$name => $code,)*
                }
            }
        }
    };
}

lints! {
    /// A variable occurs once, and was probably meant to be another.
    SingletonVariable = "singleton_variable",
    /// A constant or a join can never match, because of the columns' types.
    TypeMismatch = "type_mismatch",
    /// A `bg:` relation is asked for a label, an edge type or an attribute that no schema has.
    NotInSchema = "not_in_schema",
    /// A written node is not in the graph, but one with nearly that id is.
    UnknownNode = "unknown_node",
    /// A `%` that looks like a remainder starts a comment.
    PercentComment = "percent_comment",
    /// A probabilistic rule makes a separate random choice for each value of a `_`.
    WildcardChoice = "wildcard_choice",
    /// A reducer in braces is given a variable that is fixed outside them.
    FixedReducerInput = "fixed_reducer_input",
    /// An aggregate or a merge reads a table whose repeated rows count once.
    RepeatedRows = "repeated_rows",
    /// Several belief models could answer a query, and no flow chooses one.
    AmbiguousModel = "ambiguous_model",
    /// A predicate can have no facts.
    EmptyPredicate = "empty_predicate",
    /// Something is written or asked for that changes nothing.
    NoEffect = "no_effect",
    /// Only a part of a `bound` is checked.
    UncheckedBound = "unchecked_bound",
    /// A `Use` names a package that no file declares.
    UnknownPackage = "unknown_package",
    /// An export replaces an earlier one of the same name.
    ReplacedExport = "replaced_export",
    /// A block of evidence may be applied twice.
    EvidenceTwice = "evidence_twice",
    /// An observation is far from what the prior expects.
    Outlier = "outlier",
    /// A prior is fitted to very few cells.
    SmallPool = "small_pool",
    /// The messages of `infer_beliefs`, or the parameters that are learnt, did not come to rest.
    NotConverged = "not_converged",
    /// The data says nothing about a parameter.
    UninformedParameter = "uninformed_parameter",
    /// Parameters were learnt approximately, or decisions were not proved best.
    Approximation = "approximation",
    /// The candidates of `select_model` score the same.
    TiedModels = "tied_models",
    /// A `.grafial` file has bgl's meaning, where Grafial's would differ.
    GrafialDiffers = "grafial_differs",
    /// A prior is so firm that evidence will hardly move it.
    PriorDominance = "stat_prior_dominance",
    /// The precision or the pseudo-count of a prior is extreme.
    PrecisionOutlier = "stat_precision_outlier",
    /// A stated observation contradicts a firm prior.
    PriorDataConflict = "stat_prior_data_conflict",
    /// A number is so large or so small that rounding may show.
    NumericalInstability = "stat_numerical_instability",
    /// One condition makes several tests of probability.
    MultipleTesting = "stat_multiple_testing",
    /// A rule nudges one attribute twice.
    VarianceCollapse = "stat_variance_collapse",
    /// A rule writes each of two nodes from the other.
    CircularUpdate = "stat_circular_update",
    /// How many observations undo a `delete`.
    DeleteExplanation = "stat_delete_explanation",
    /// How many observations undo a `suppress`.
    SuppressExplanation = "stat_suppress_explanation",
    /// A metric of a Grafial file names none of several graphs.
    ImplicitMetricGraph = "stat_implicit_metric_graph",
    /// A Grafial file has `set_expectation` in place of a nudge.
    CanonicalSetExpectation = "canonical_set_expectation",
    /// A Grafial file has `force_absent` in place of `delete`.
    CanonicalForceAbsent = "canonical_force_absent",
    /// A Grafial file has the options of an action in parentheses.
    CanonicalInlineArgs = "canonical_inline_args",
    /// A context was made with other registered functions.
    OtherFunctions = "other_functions",
    /// What is written out lacks a part of what was computed.
    IncompleteOutput = "incomplete_output",
    /// A path command works on another graph than it may seem to.
    ActiveGraph = "active_graph",
    /// A comment silences a code that does not exist.
    UnknownCode = "unknown_code",
    /// The encoding of a file is a guess.
    GuessedEncoding = "guessed_encoding",
    /// The delimiter of a file is a guess.
    GuessedDelimiter = "guessed_delimiter",
    /// The meaning of the quotes in a file is a guess.
    GuessedQuotes = "guessed_quotes",
    /// It is a guess whether some lines of a file are comments.
    GuessedComments = "guessed_comments",
    /// It is a guess whether a row is a header, or which column an argument reads.
    GuessedHeader = "guessed_header",
    /// The decimal mark of a file is a guess.
    GuessedDecimal = "guessed_decimal",
    /// The order of day and month in a file is a guess.
    GuessedDates = "guessed_dates",
    /// It is a guess which sheet of a workbook, or which part of a graph file, is meant.
    GuessedTable = "guessed_table",
    /// A file holds nothing.
    EmptyFile = "empty_file",
    /// Rows of a file were skipped.
    SkippedRows = "skipped_rows",
    /// Cells of a file are missing values.
    MissingValues = "missing_values",
    /// A column of numbers has text in it.
    TextAmongNumbers = "text_among_numbers",
    /// Two spellings in a column become one number.
    MergedSpellings = "merged_spellings",
    /// The last row of a file looks like a total.
    TotalRow = "total_row",
}

impl Lint {
    /// The kind that has this code.
    pub fn from_code(code: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|lint| lint.code() == code)
    }
}
