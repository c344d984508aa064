//! The frame of every stored file, and the only place that knows of bincode.
//!
//! ```text
//! "SAWMILL" kind:u8 version:u32 length:u64 crc(header):u32 | payload | crc(payload):u32
//! ```
//!
//! The header will keep this layout in every version, so that a newer file is told from a damaged one.

use std::{
    io::{self, BufWriter, Seek, Write},
    path::Path,
};

use serde::{Serialize, de::DeserializeOwned};

use crate::error::{Error, ErrorKind, Result};

pub const MAGIC: &[u8; 7] = b"SAWMILL";
pub const HEADER_LEN: usize = 24;
pub const VERSION: u32 = 4;

/// What a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Kind {
    Manifest = b'M',
    Checkpoint = b'C',
    Spill = b'S',
    Tally = b'T',
    Outcome = b'O',
    Progress = b'P',
}

impl Kind {
    const EXTENSIONS: [(Self, &str); 6] = [
        (Self::Manifest, "manifest"),
        (Self::Checkpoint, "checkpoint"),
        (Self::Spill, "spill"),
        (Self::Tally, "tally"),
        (Self::Outcome, "result"),
        (Self::Progress, "progress"),
    ];

    pub fn of_extension(extension: &str) -> Option<Self> {
        Self::EXTENSIONS.iter().find(|(_, known)| *known == extension).map(|(kind, _)| *kind)
    }

    pub fn file_name(self, stem: &str) -> String {
        let (_, extension) =
            Self::EXTENSIONS.iter().find(|(kind, _)| *kind == self).expect("all kinds are listed");
        format!("{stem}.{extension}")
    }
}

pub fn header(kind: Kind, length: u64) -> [u8; HEADER_LEN] {
    let mut header = [0; HEADER_LEN];
    header[..7].copy_from_slice(MAGIC);
    header[7] = kind as u8;
    header[8..12].copy_from_slice(&VERSION.to_le_bytes());
    header[12..20].copy_from_slice(&length.to_le_bytes());
    let checksum = crc32fast::hash(&header[..20]);
    header[20..].copy_from_slice(&checksum.to_le_bytes());
    header
}

/// Checks that `bytes`, from `path`, start with a header that this version can read, and returns its format.
pub fn check_header(bytes: &[u8], path: &Path) -> Result<u32> {
    let Some(header) = bytes.first_chunk::<HEADER_LEN>() else {
        return Err(Error::damaged(path, "it is cut short"));
    };
    if !header.starts_with(MAGIC) || header[20..] != crc32fast::hash(&header[..20]).to_le_bytes() {
        return Err(Error::damaged(path, "its header is not valid"));
    }
    let version = u32::from_le_bytes([header[8], header[9], header[10], header[11]]);
    if version > VERSION {
        let path = path.display();
        let message =
            format!("{path} has format {version}, and this sawmill reads up to {VERSION}; upgrade sawmill");
        return Err(Error::new(ErrorKind::Directory, message));
    }
    Ok(version)
}

/// Passes bytes on, and keeps their length and checksum.
struct Summing<W> {
    out: W,
    len: u64,
    hasher: crc32fast::Hasher,
}

impl<W: Write> Write for Summing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.out.write(bytes)?;
        self.hasher.update(&bytes[..count]);
        self.len += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// The bytes that [`seal`] writes.
pub fn sealed_len(value: &impl Serialize) -> u64 {
    let payload = bincode::serde::encode_into_std_write(value, &mut io::sink(), bincode::config::standard());
    (HEADER_LEN + payload.unwrap_or(0) + size_of::<u32>()) as u64
}

/// Writes a whole file, without holding its bytes: the index in a checkpoint can be large.
pub fn seal(kind: Kind, value: &impl Serialize, mut file: impl Write + Seek) -> io::Result<()> {
    file.seek(io::SeekFrom::Start(HEADER_LEN as u64))?;
    let mut payload =
        BufWriter::with_capacity(64 << 10, Summing { out: &mut file, len: 0, hasher: Default::default() });
    bincode::serde::encode_into_std_write(value, &mut payload, bincode::config::standard()).map_err(
        |error| match error {
            bincode::error::EncodeError::Io { inner, .. } => inner,
            other => io::Error::other(other.to_string()),
        },
    )?;
    let Summing { len, hasher, .. } = payload.into_inner().map_err(io::IntoInnerError::into_error)?;
    file.write_all(&hasher.finalize().to_le_bytes())?;
    file.rewind()?;
    file.write_all(&header(kind, len))
}

/// A file whose checksums hold.
pub struct Opened {
    format: u32,
    bytes: Vec<u8>,
}

impl Opened {
    /// Checks the contents of the file at `path`.
    pub fn new(kind: Kind, bytes: Vec<u8>, path: &Path) -> Result<Self> {
        let format = check_header(&bytes, path)?;
        let Some((payload, checksum)) = bytes[HEADER_LEN..].split_last_chunk::<4>() else {
            return Err(Error::damaged(path, "it is cut short"));
        };
        if bytes[7] != kind as u8 || bytes[12..20] != (payload.len() as u64).to_le_bytes() {
            return Err(Error::damaged(path, "it is not of the length or kind that was written"));
        }
        if *checksum != crc32fast::hash(payload).to_le_bytes() {
            return Err(Error::damaged(path, "its checksum does not match"));
        }
        Ok(Self { format, bytes })
    }

    pub fn format(&self) -> u32 {
        self.format
    }

    /// The whole file.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The checksum of the payload.
    pub fn checksum(&self) -> [u8; 4] {
        *self.bytes.last_chunk().expect("the length was checked")
    }

    /// The value that the payload starts with.
    pub fn value<T: DeserializeOwned>(&self) -> Option<T> {
        decode(&self.bytes[HEADER_LEN..self.bytes.len() - 4])
    }
}

pub fn append(value: &impl Serialize, bytes: &mut Vec<u8>) {
    bincode::serde::encode_into_std_write(value, bytes, bincode::config::standard())
        .expect("plain data always encodes into memory");
}

pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    // bincode trusts a string's length up to a limit that is fixed at compile time.
    fn within<T: DeserializeOwned, const LIMIT: usize>(bytes: &[u8]) -> Option<T> {
        let config = bincode::config::standard().with_limit::<LIMIT>();
        bincode::serde::decode_from_slice(bytes, config).ok().map(|(value, _)| value)
    }
    match bytes.len() {
        0..0x1_0000 => within::<T, 0x10_0000>(bytes),
        0x1_0000..0x100_0000 => within::<T, 0x1000_0000>(bytes),
        _ => within::<T, { usize::MAX / 2 }>(bytes),
    }
}
