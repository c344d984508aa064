//! `scripts/setup.sh`, on a path with only the tools that a test puts there, and a stand-in for apt.

use std::{os::unix::fs::symlink, process::Command};

use crate::support::{Ended, Sandbox, finish};

/// Each package brings a library, and `gnuplot-nox` needs a newer `zlib1g`.
const APT_GET: &str = r#"
    echo "$*" >>calls
    case "$*" in *--simulate*) ;; *) exit 0 ;; esac
    for word; do
        case $word in install | -*) continue ;; gnuplot-nox) echo "Inst zlib1g [1.2] (1.3 Debian [amd64])" ;; esac
        echo "Inst $word (1.0 Debian [amd64])"
        echo "Inst lib$word (1.0 Debian [amd64])"
        echo "Conf $word (1.0 Debian [amd64])"
    done"#;

/// A machine that has all that the build needs, but for the `absent` commands.
fn machine(absent: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    let tools = ["cargo", "cc", "make", "m4", "diff", "true"].map(|name| (name, ""));
    for (name, script) in tools.into_iter().chain([("sudo", r#"shift; exec "$@""#), ("apt-get", APT_GET)]) {
        if !absent.contains(&name) {
            sandbox.write_script(&format!("bin/{name}"), script);
        }
    }
    symlink("/usr/bin/env", sandbox.path("bin/env")).unwrap();
    sandbox
}

fn set_up(sandbox: &Sandbox, needs: &[&str]) -> Ended {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/setup.sh");
    let mut command = Command::new("bash");
    command.args(["-c", r#"PATH=$PWD/bin exec "$BASH" "$0" "$@""#, script]).args(needs);
    finish(command.current_dir(sandbox.path("")))
}

#[test]
fn nothing_is_asked_of_apt_when_nothing_is_missing() {
    let sandbox = machine(&[]);
    assert_eq!(set_up(&sandbox, &["/usr/*/env", "coreutils"]).stderr, "");
    assert!(!sandbox.path("calls").exists());
}

#[test]
fn only_what_is_missing_is_installed_and_a_directory_is_no_program() {
    let sandbox = machine(&["m4"]);
    sandbox.write("m4/notes", "mine");
    let ended = set_up(&sandbox, &[]);
    assert_eq!((ended.code, ended.stderr.as_str()), (Some(0), "Installing m4 libm4\n"));
    assert!(sandbox.read("calls").ends_with("--no-upgrade --no-remove m4\n"));
}

#[test]
fn an_upgrade_that_a_missing_package_needs_is_named() {
    set_up(&machine(&[]), &["/no/such/gnuplot*", "gnuplot-nox"])
        .says("Installing gnuplot-nox libgnuplot-nox\n")
        .says("newer versions of zlib1g,")
        .output();
}

#[test]
fn without_apt_or_rust_it_says_what_to_install() {
    set_up(&machine(&["make", "m4", "apt-get"]), &[]).fails(1, "Please install make m4, then");
    set_up(&machine(&["cargo"]), &[]).fails(1, "needs Rust");
}
