//! What the tests share.

pub mod analysis;
// The unit tests share it, and use the rest.
#[allow(dead_code)]
pub mod backtracker;
pub mod known_series;
mod not_tested;
pub mod published;

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
    process::{Child, Command, Output, Stdio},
    sync::OnceLock,
    time::{Duration, Instant},
};

pub use not_tested::not_tested;

/// How the binary ended.
#[derive(Debug)]
pub struct Ended {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ended {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { code: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

impl Ended {
    /// The standard output of a success.
    #[track_caller]
    pub fn output(self) -> String {
        assert_eq!(self.code, Some(0), "{self:#?}");
        self.stdout
    }

    #[track_caller]
    pub fn json(self) -> serde_json::Value {
        serde_json::from_str(&self.output()).unwrap()
    }

    #[track_caller]
    pub fn gives_walks(self, steps: usize) -> Self {
        assert_eq!((self.code, &self.stdout), (Some(0), &published::walks_up_to(steps)), "{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(self.stderr.contains(words), "no {words:?} in {self:#?}");
        self
    }

    /// It gave no result, and a message with these `words`.
    #[track_caller]
    pub fn fails(self, code: i32, words: &str) -> Self {
        assert_eq!((self.code, self.stdout.as_str()), (Some(code), ""), "{}", self.stderr);
        self.says(words)
    }
}

/// An empty directory to run the binary in.
pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    /// Writes a shell script that can be run.
    pub fn write_script(&self, name: &str, script: &str) {
        // A file that this process had open would be "busy" while another test's child held on to it.
        let install =
            r##"mkdir -p "$(dirname "$0")" && printf '#!/bin/sh\n%s\n' "$1" >"$0" && chmod +x "$0""##;
        finish(Command::new("sh").args(["-c", install]).arg(self.path(name)).arg(script)).output();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    /// The binary with `arguments`, which are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        self.through(&[], arguments)
    }

    /// The same, started by the program and arguments in `launcher`.
    pub fn through(&self, launcher: &[&str], arguments: &str) -> Command {
        let mut words = launcher
            .iter()
            .copied()
            .chain([env!("CARGO_BIN_EXE_sawmill")])
            .chain(arguments.split_whitespace());
        let mut command = Command::new(words.next().unwrap());
        for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("SAWMILL_")) {
            command.env_remove(name);
        }
        static LIBRARY: OnceLock<PathBuf> = OnceLock::new();
        command
            .env("LD_PRELOAD", LIBRARY.get_or_init(|| self.compile("no_sync")))
            .args(words)
            .current_dir(self.0.path())
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// The same, with `faults.c` loaded and watching the directory `w`.
    pub fn with_faults(&self, arguments: &str) -> Command {
        static LIBRARY: OnceLock<PathBuf> = OnceLock::new();
        let library = LIBRARY.get_or_init(|| self.compile("faults"));
        let mut command = self.command(arguments);
        command.env("LD_PRELOAD", library).env("FAULT_AT", "0");
        command.env("FAULT_DIR", self.path("").canonicalize().unwrap().join("w"));
        command
    }

    /// Keeps an `mpirun` that `command` starts to this machine and this directory.
    #[cfg(feature = "mpi")]
    pub fn confine_mpi(&self, command: &mut Command) {
        command.envs([
            ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
            ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
            ("OMPI_MCA_pml", "ob1"),
            ("OMPI_MCA_btl", "self,vader"),
            ("OMPI_MCA_btl_vader_single_copy_mechanism", "none"),
            ("OMPI_MCA_oob_tcp_if_include", "lo"),
            ("OMPI_MCA_mpi_yield_when_idle", "1"),
        ]);
        // Open MPI makes a directory here, and two launchers that start at once would race for it.
        command.env("OMPI_MCA_orte_tmpdir_base", self.path(""));
    }

    /// The shared library of a C file beside this one.
    fn compile(&self, name: &str) -> PathBuf {
        let source = format!("{}/tests/suite/support/{name}.c", env!("CARGO_MANIFEST_DIR"));
        let (draft, library) =
            (self.path(name), Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.so")));
        finish(Command::new("cc").args(["-shared", "-fPIC", &source, "-o"]).arg(&draft)).output();
        fs::rename(draft, &library).unwrap();
        library
    }

    pub fn run(&self, arguments: &str) -> Ended {
        finish(&mut self.command(arguments))
    }

    pub fn start(&self, arguments: &str) -> Child {
        self.command(arguments).spawn().unwrap()
    }

    /// Every file in the directory `name`.
    pub fn files(&self, name: &str) -> BTreeMap<String, Vec<u8>> {
        files(&self.path(name))
    }

    /// Makes `files` all that the directory `name` holds.
    pub fn lay_out(&self, name: &str, files: &BTreeMap<String, Vec<u8>>) {
        let _ = fs::remove_dir_all(self.path(name));
        fs::create_dir(self.path(name)).unwrap();
        files.iter().for_each(|(file, bytes)| self.write(&format!("{name}/{file}"), bytes));
    }

    /// Waits until the log in the directory `name` has these `words`.
    pub fn await_log(&self, name: &str, words: &str) {
        let began = Instant::now();
        while !self.read(&format!("{name}/sawmill.log")).contains(words) {
            assert!(began.elapsed() < Duration::from_secs(120), "the log never said {words:?}");
            std::thread::sleep(Duration::from_millis(2));
        }
    }
}

pub fn files(directory: &Path) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(directory).into_iter().flatten().map(Result::unwrap);
    entries
        .map(|entry| {
            (entry.file_name().to_string_lossy().into_owned(), fs::read(entry.path()).unwrap_or_default())
        })
        .collect()
}

/// A stored work directory.
pub fn fixture(name: &str) -> BTreeMap<String, Vec<u8>> {
    files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name))
}

pub fn finish(command: &mut Command) -> Ended {
    command.output().unwrap().into()
}

pub fn wait(child: Child) -> Ended {
    child.wait_with_output().unwrap().into()
}

pub fn signal(process: u32, signal: i32) {
    // SAFETY: the call takes no pointer.
    assert_eq!(unsafe { libc::kill(process as i32, signal) }, 0);
}

/// Those of a size as the program prints it.
pub fn bytes(size: &str) -> u64 {
    let (number, unit) = size.split_at(size.len() - 1);
    (number.parse::<f64>().unwrap() * 1024_f64.powi(1 + "KMG".find(unit).unwrap() as i32)) as u64
}

pub fn small(table: &sawmill::Table) -> backtracker::Counts {
    table.iter().map(|(x, y, count)| ((x, y), count.to_u64().unwrap())).collect()
}

pub fn with_width(width: usize) -> sawmill::Options {
    let mut options = sawmill::Options::default();
    options.strip_width = Some(width);
    options
}
