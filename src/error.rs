//! The one error type: a kind for programs, and a sentence for people.

use std::{fmt, io, path::Path};

use serde::{Deserialize, Serialize};

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// What went wrong, as far as a caller can act on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The request is outside a stated limit, or the memory budget is too small for it.
    Usage,
    /// The run was told to stop. The same call goes on from the last checkpoint.
    Stopped,
    /// The disk is full, or too small for the plan. The last checkpoint is good.
    NoRoom,
    /// The run needs more memory than was planned or can be had. The last checkpoint is good.
    NoMemory,
    /// The work directory is in use, or is not this run's to write in.
    Directory,
    /// A stored file, or data in memory, is not what was written.
    Damaged,
    /// A result failed a mathematical check, and was withheld.
    Check,
    /// A series file cannot be read or analysed.
    Input,
    /// The operating system refused something else.
    Io,
    /// A stored file could not be read, even after waiting. Nothing was removed.
    Unreadable,
}

impl ErrorKind {
    /// Whether the same run can go on, once the cause is gone.
    pub(crate) fn is_resumable(self) -> bool {
        matches!(self, Self::Stopped | Self::NoRoom | Self::NoMemory | Self::Unreadable)
    }
}

/// An error whose message names the cause and, where there is one, the mend.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    /// The name of the file that is damaged.
    file: Option<String>,
}

impl Error {
    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), file: None }
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    pub(crate) fn stopped() -> Self {
        Self::new(ErrorKind::Stopped, "stopped before the end")
    }

    pub(crate) fn out_of_memory(what: &str) -> Self {
        Self::new(ErrorKind::NoMemory, format!("{what} does not fit the memory budget; raise --max-memory"))
    }

    pub(crate) fn damaged(path: &Path, why: impl fmt::Display) -> Self {
        let file = path.file_name().map(|name| name.to_string_lossy().into_owned());
        Self { kind: ErrorKind::Damaged, message: format!("{} is damaged: {why}", path.display()), file }
    }

    pub(crate) fn damaged_in_memory(what: &str) -> Self {
        Self::new(ErrorKind::Damaged, format!("{what} changed in memory, which may be faulty"))
    }

    pub(crate) fn damaged_file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    pub(crate) fn on_rank(self, rank: usize) -> Self {
        Self { message: format!("rank {rank}: {}", self.message), ..self }
    }

    /// A failure to `action` the file at `path`.
    pub(crate) fn io(action: &str, path: &Path, cause: &io::Error) -> Self {
        use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
        let full = matches!(cause.kind(), StorageFull | QuotaExceeded | FileTooLarge);
        let kind = if full { ErrorKind::NoRoom } else { ErrorKind::Io };
        Self::new(kind, format!("cannot {action} {}: {cause}", path.display()))
    }

    /// The same error, with a further sentence.
    pub(crate) fn and(self, advice: impl fmt::Display) -> Self {
        Self { message: format!("{}. {advice}", self.message), ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Names the file and the action in an operating-system error.
pub(crate) trait IoContext<T> {
    fn doing(self, action: &str, path: &Path) -> Result<T>;
}

impl<T> IoContext<T> for io::Result<T> {
    fn doing(self, action: &str, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::io(action, path, &cause))
    }
}
