//! Saying that a test cannot run on this machine.

use std::io::Write;

/// Says that the calling test leaves something untested, and `why`.
pub fn not_tested(why: &str) {
    let line =
        format!("\nNOT TESTED: {}: {}\n", std::thread::current().name().unwrap_or("a test"), why.trim());
    // The harness hides what a passing test prints with `eprintln!`, but not this.
    std::io::stderr().write_all(line.as_bytes()).unwrap();
}
