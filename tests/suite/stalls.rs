//! Terminals and pipes that accept nothing.

use std::{
    fs::File,
    io::{Read, Write},
    os::fd::{AsRawFd, FromRawFd, OwnedFd},
    process::Child,
    ptr::{null, null_mut},
    time::{Duration, Instant},
};

use crate::support::{Sandbox, published::walks_up_to, signal};

/// The end that reads, and the end that a program writes to.
type Channel = (OwnedFd, OwnedFd);

fn terminal() -> Channel {
    let (mut screen, mut line) = (0, 0);
    // SAFETY: the pointers are to live numbers, which then are open descriptors that nothing else owns.
    unsafe {
        assert_eq!(libc::openpty(&mut screen, &mut line, null_mut(), null(), null()), 0);
        (OwnedFd::from_raw_fd(screen), OwnedFd::from_raw_fd(line))
    }
}

/// A terminal after Ctrl-S.
fn stopped_terminal() -> Channel {
    let (screen, line) = terminal();
    // SAFETY: the call takes no pointer.
    assert_eq!(unsafe { libc::tcflow(line.as_raw_fd(), libc::TCOOFF) }, 0);
    (screen, line)
}

/// A pipe whose reader hangs.
fn full_pipe() -> Channel {
    let (reader, mut writer) = std::io::pipe().unwrap();
    // SAFETY: the call takes no pointer.
    let capacity = unsafe { libc::fcntl(writer.as_raw_fd(), libc::F_GETPIPE_SZ) };
    writer.write_all(&vec![b'.'; capacity as usize]).unwrap();
    (reader.into(), writer.into())
}

/// The limit only keeps a failure from hanging the tests.
fn exit_code(mut child: Child) -> Option<i32> {
    let began = Instant::now();
    while child.try_wait().unwrap().is_none() && began.elapsed() < Duration::from_secs(120) {
        std::thread::sleep(Duration::from_millis(10));
    }
    child.kill().unwrap();
    child.wait().unwrap().code()
}

fn outlasts(stalled: fn() -> Channel) {
    let (sandbox, (_reader, writer)) = (Sandbox::new(), stalled());
    let start = |arguments: &str| {
        let mut command = sandbox.command(arguments);
        command.env("TERM", "xterm").stdout(writer.try_clone().unwrap()).stderr(writer.try_clone().unwrap());
        command.spawn().unwrap()
    };
    assert_eq!(exit_code(start("count 39 --work-dir done --output walks.txt")), Some(0));
    assert_eq!(sandbox.read("walks.txt"), walks_up_to(39));
    assert_eq!(exit_code(start("count 63 --work-dir timed --max-time 0.2s")), Some(75));

    let child = start("count 63 --work-dir w");
    sandbox.await_log("w", ": done in");
    signal(child.id(), libc::SIGTERM);
    assert_eq!(exit_code(child), Some(75));
    assert!(sandbox.read("w/sawmill.log").contains("by SIGTERM"));

    // A result that cannot get out is kept, and does not keep the process.
    assert_eq!(exit_code(start("count 9 --work-dir stuck --max-time 1s --stop-within 0.1s")), Some(75));
    sandbox.run("resume stuck").gives_walks(9);
}

#[test]
fn a_stopped_terminal_holds_up_neither_the_count_nor_its_stop() {
    outlasts(stopped_terminal);
}

#[test]
fn a_full_pipe_holds_up_neither_the_count_nor_its_stop() {
    outlasts(full_pipe);
}

#[test]
fn a_terminal_gets_a_bar_and_then_the_last_words() {
    let (sandbox, (screen, line)) = (Sandbox::new(), terminal());
    let mut command = sandbox.command("count 71 --work-dir w");
    let child = command.env("TERM", "xterm").stderr(line).spawn().unwrap();
    let (mut screen, mut shown) = (File::from(screen), String::new());
    let mut await_words = |words: &str| {
        while !shown.contains(words) {
            let mut bytes = [0; 4096];
            let len = screen.read(&mut bytes).unwrap();
            shown += &String::from_utf8_lossy(&bytes[..len]);
        }
    };
    drop(command);
    await_words(" left: ");
    signal(child.id(), libc::SIGTERM);
    await_words("To go on: sawmill resume w");
    assert_eq!(exit_code(child), Some(75));
}
