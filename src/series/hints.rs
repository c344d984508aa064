//! What the user can say of a file that is ambiguous.

/// No index is larger, which also tells an index from a count.
pub const MAX_INDEX: i64 = 1_000_000;

/// Which of several terms with one index to keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Repeated {
    First,
    Last,
}

/// What settles an ambiguous file.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Reading the file")]
pub struct Hints {
    /// The column of the series, by header or by number from 1; or which of several lists
    #[arg(long, value_name = "COLUMN")]
    pub column: Option<String>,
    /// The column of the index
    #[arg(long, value_name = "COLUMN")]
    pub index_column: Option<String>,
    /// The index of the first term [default: the file's own, or 0]
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = clap::value_parser!(i64).range(-MAX_INDEX..=MAX_INDEX))]
    pub offset: Option<i64>,
    /// Which term to keep of several with one index
    #[arg(long, value_name = "WHICH")]
    pub repeated: Option<Repeated>,
    /// Leave out the terms after this index
    #[arg(long, value_name = "N")]
    pub up_to: Option<i64>,
}
