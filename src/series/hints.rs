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
    /// Read the terms as a triangle, in rows of 1, 2, 3, ... counts, as in the b-file of an OEIS `tabl` entry
    #[arg(long)]
    pub triangle: bool,
}

/// The same for the file that `--against` names.
#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Reading the other file")]
pub struct OtherHints {
    /// As --column
    #[arg(long, value_name = "COLUMN", requires = "against")]
    against_column: Option<String>,
    /// As --index-column
    #[arg(long, value_name = "COLUMN", requires = "against")]
    against_index_column: Option<String>,
    /// As --offset
    #[arg(long, value_name = "N", requires = "against", allow_negative_numbers = true, value_parser = clap::value_parser!(i64).range(-MAX_INDEX..=MAX_INDEX))]
    against_offset: Option<i64>,
    /// As --repeated
    #[arg(long, value_name = "WHICH", requires = "against")]
    against_repeated: Option<Repeated>,
    /// As --up-to
    #[arg(long, value_name = "N", requires = "against")]
    against_up_to: Option<i64>,
    /// As --triangle
    #[arg(long, requires = "against")]
    against_triangle: bool,
}

impl OtherHints {
    pub(super) fn plain(&self) -> Hints {
        Hints {
            column: self.against_column.clone(),
            index_column: self.against_index_column.clone(),
            offset: self.against_offset,
            repeated: self.against_repeated,
            up_to: self.against_up_to,
            triangle: self.against_triangle,
        }
    }

    /// `advice` that names the flags of [`Hints`], with these in their place.
    pub(super) fn with_own_flags(advice: &str) -> String {
        ["column", "index-column", "offset", "repeated", "up-to", "triangle"]
            .into_iter()
            .fold(advice.to_owned(), |advice, flag| {
                advice.replace(&format!(" --{flag}"), &format!(" --against-{flag}"))
            })
    }
}
