//! The cap on memory, and the limits that a process is started with.

use crate::support::{Sandbox, finish, not_tested};

/// The kernel's figure for the peak resident memory of a run, in bytes.
fn peak_memory(sandbox: &Sandbox, arguments: &str) -> u64 {
    finish(&mut sandbox.through(&["/usr/bin/time", "-f", "%M", "-o", "peak"], arguments)).output();
    1024 * sandbox.read("peak").trim().parse::<u64>().unwrap()
}

fn assert_caps_hold(requests: &[&str]) {
    let sandbox = Sandbox::new();
    for request in requests {
        let refusal =
            sandbox.run(&format!("{request} --max-memory 1M")).fails(2, "the least that will do").stderr;
        let least: u64 = refusal.split_whitespace().last().unwrap().trim_end_matches('M').parse().unwrap();
        for cap in [least, least + 8] {
            let peak = peak_memory(&sandbox, &format!("{request} --threads 2 --max-memory {cap}M"));
            assert!(peak <= cap << 20, "{request} took {peak} bytes of {cap}M");
        }
    }
}

#[test]
fn counts_keep_to_their_caps_on_memory() {
    assert_caps_hold(&["count 47", "half-plane 28 --by contacts"]);
}

#[test]
fn a_limit_on_the_address_space_is_kept_to() {
    let sandbox = Sandbox::new();
    let limited = |arguments| {
        finish(&mut sandbox.through(&["sh", "-c", "ulimit -v 131072 && exec \"$0\" \"$@\""], arguments))
    };
    assert_eq!(
        limited("count 51 --threads 2 --max-memory 64M").gives_walks(51).stderr.matches("warning").count(),
        0
    );
    assert_eq!(limited("plan 55 --format json").json()["max_memory_bytes"], 80 << 20);
    limited("count 39 --max-memory 1G").gives_walks(39).says("so the budget is 80M");
    sandbox.run("count 9 --max-memory 900T").gives_walks(9).says("the system may kill it");
}

#[test]
fn a_limit_on_threads_is_named_whichever_thread_meets_it() {
    let sandbox = Sandbox::new();
    for command in ["count 20 --work-dir w --threads 1", "count 20 --threads 3", "plan 20 --threads 2"] {
        let with_threads = |spare: usize| {
            let refusal = format!("thread {} 9999", libc::EAGAIN);
            finish(
                sandbox
                    .with_faults(command)
                    .env("FAULT_REFUSE", refusal)
                    .env("FAULT_SPARE", spare.to_string()),
            )
        };
        let refused: Vec<_> = (0..20).map(with_threads).take_while(|ended| ended.code != Some(0)).collect();
        assert!((1..20).contains(&refused.len()));
        for ended in refused {
            let advice = ended.fails(1, "ulimit -u").stderr;
            assert!(!(command.ends_with("--threads 1") && advice.contains("lower --threads")), "{advice}");
        }
    }
}

/// It needs a namespace of its own to mount in, and says so where the system allows none.
#[test]
fn a_file_system_without_free_inodes_is_named() {
    let sandbox = Sandbox::new();
    sandbox.lay_out("disk", &Default::default());
    let script = "mount -t tmpfs -o nr_inodes=12 none disk && echo mounted >&2 && exec \"$0\" \"$@\"";
    let launcher = ["unshare", "--map-root-user", "--mount", "sh", "-c", script];
    let ended = finish(&mut sandbox.through(&launcher, "count 39 --work-dir disk/w"));
    if !ended.stderr.contains("mounted") {
        return not_tested(&format!("nothing can be mounted here: {}", ended.stderr));
    }
    assert!(!ended.fails(75, "no free inodes").stderr.contains("The run needs about"));
}

mod exhaustive {
    use super::*;

    #[test]
    #[ignore = "exhaustive"]
    fn the_square_lattices_other_series_keep_to_their_caps_on_memory() {
        assert_caps_hold(&[
            "polygons 70",
            "end-to-end 39",
            "symmetric 47",
            "components 35",
            "strip --width 9 --steps 32",
        ]);
    }

    #[test]
    #[ignore = "exhaustive"]
    fn the_other_series_at_a_wall_keep_to_their_caps_on_memory() {
        assert_caps_hold(&["half-plane 32", "half-plane 26 --by contacts,height", "bridges 42 --by height"]);
    }

    #[test]
    #[ignore = "exhaustive"]
    fn the_honeycombs_series_keep_to_their_caps_on_memory() {
        assert_caps_hold(&["count 57 --lattice honeycomb", "polygons 90 --lattice honeycomb"]);
    }
}
