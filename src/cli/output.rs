//! Where a result goes: standard output, or a file that appears whole or not at all.

use std::{
    fs::{self, File, Permissions},
    io::{self, BufRead, BufReader, BufWriter, Write},
    os::unix::fs::{MetadataExt, PermissionsExt, fchown},
    path::{Path, PathBuf},
};

use tempfile::NamedTempFile;

use crate::{
    error::{Error, ErrorKind, IoContext, Result},
    store::{replace_file, sync_directory},
};

/// As many as the system follows.
const MAX_LINKS: usize = 40;

type Writer<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

/// Where a command's result goes.
pub enum Destination {
    Stdout,
    File(PathBuf),
}

impl Destination {
    pub fn new(path: Option<&Path>) -> Self {
        path.filter(|path| *path != Path::new("-")).map_or(Self::Stdout, |path| Self::File(path.to_owned()))
    }

    /// Fails now, not after days of work, if the result could not be written.
    pub fn check(&self) -> Result<()> {
        match self {
            Self::File(path) if path.is_dir() => {
                Err(Error::usage(format!("{} is a directory; name a file", path.display())))
            }
            Self::File(path) => replaceable(path)
                .map_or(Ok(()), |file| draft_for(&file).map(drop))
                .doing("write", path)
                .map_err(|error| {
                    if error.kind() == ErrorKind::NoRoom {
                        error
                    } else {
                        Error::usage(error.and("Name another file").to_string())
                    }
                }),
            _ => Ok(()),
        }
    }

    /// Fails if writing here would destroy the file `input`.
    pub fn check_spares(&self, input: &Path) -> Result<()> {
        match (self, input.canonicalize()) {
            (Self::File(path), Ok(input))
                if input.is_file() && path.canonicalize().is_ok_and(|path| path == input) =>
            {
                Err(Error::usage(format!("{} is the series itself; write to another file", path.display())))
            }
            _ => Ok(()),
        }
    }

    pub fn write(&self, contents: Writer) -> Result<()> {
        let fill = |out: &mut dyn Write| {
            let mut out = BufWriter::new(out);
            contents(&mut out).and_then(|()| out.flush())
        };
        match self {
            Self::Stdout => match fill(&mut io::stdout().lock()) {
                // The reader has all that it wants.
                Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
                written => written.doing("write", Path::new("standard output")),
            },
            Self::File(path) => match replaceable(path) {
                Some(file) => draft_for(&file)
                    .and_then(|draft| replace_file(&file, draft, true, |draft| fill(draft)))
                    .doing("write", path)
                    .and_then(|()| sync_directory(directory_of(&file))),
                None => File::options()
                    .append(true)
                    .open(path)
                    .and_then(|mut file| fill(&mut file))
                    .doing("write", path),
            },
        }
    }

    /// What the file holds now, in short. `None` if writing here replaces nothing.
    pub fn fingerprint(&self) -> Option<String> {
        let Self::File(path) = self else { return None };
        let (mut file, mut hasher) =
            (BufReader::new(File::open(replaceable(path)?).ok()?), crc32fast::Hasher::new());
        while let Ok(bytes @ [_, ..]) = file.fill_buf() {
            hasher.update(bytes);
            let len = bytes.len();
            file.consume(len);
        }
        Some(hasher.finalize().to_string())
    }

    pub fn write_text(&self, text: &str) -> Result<()> {
        self.write(&|out| out.write_all(text.as_bytes()))
    }

    pub fn write_json(&self, value: &serde_json::Value) -> Result<()> {
        self.write_text(&format!("{value:#}\n"))
    }
}

/// The fingerprint of a file that holds `bytes`.
pub fn fingerprint_of(bytes: &[u8]) -> String {
    crc32fast::hash(bytes).to_string()
}

/// The regular file that `path` leads to, which need not exist. `None` for a device, a pipe, or an open
/// descriptor such as /dev/stdout: those are added to, never replaced.
fn replaceable(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else {
            return fs::metadata(&path).ok().is_none_or(|found| found.is_file()).then_some(path);
        };
        let directory =
            directory_of(&path).canonicalize().ok().filter(|directory| !directory.starts_with("/proc"))?;
        path = directory.join(target);
    }
    None
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn draft_for(path: &Path) -> io::Result<NamedTempFile> {
    let directory = directory_of(path);
    // A missing directory is reported without the draft's random name.
    fs::metadata(directory)?;
    let old = fs::metadata(path).ok();
    let permissions = old.as_ref().map_or(Permissions::from_mode(0o666), fs::Metadata::permissions);
    let draft =
        tempfile::Builder::new().prefix(".sawmill-").permissions(permissions).tempfile_in(directory)?;
    // The umask has had its say by now. Only root can keep another's owner, and not every file system has modes.
    if let Some(old) = old {
        let _ = fchown(&draft, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(&draft, None, Some(old.gid())));
        let _ = draft.as_file().set_permissions(old.permissions());
    }
    Ok(draft)
}
