//! Several ranks. `scripts/test-mpi.sh` runs the tests that need MPI.

use crate::support::{Sandbox, finish};

#[cfg(not(feature = "mpi"))]
#[test]
fn without_mpi_several_ranks_are_refused() {
    let sandbox = Sandbox::new();
    for size in ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"] {
        finish(sandbox.command("count 9").env(size, "4"))
            .fails(2, "started as 4 ranks, but it was built without MPI");
        finish(sandbox.command("count 9").env(size, "1")).gives_walks(9);
    }
    // In a batch script this is set for the one process that runs the script.
    finish(sandbox.command("count 9").env("SLURM_NTASKS", "4")).gives_walks(9);
}

#[test]
fn a_shell_from_srun_can_use_every_command() {
    let sandbox = Sandbox::new();
    let in_shell = |arguments| {
        finish(sandbox.command(arguments).env("SLURM_STEP_NUM_TASKS", "4").env("SLURM_PROCID", "0"))
    };
    assert!(
        in_shell("--help").output().contains("Usage") && in_shell("plan 20").output().contains("peak disk")
    );
    in_shell("count 9 --alone").gives_walks(9);
    #[cfg(not(feature = "mpi"))]
    in_shell("count 9").fails(2, "add --alone");
}

#[test]
fn the_plan_divides_disk_and_time_among_ranks() {
    let sandbox = Sandbox::new();
    let [one, eight] = [1, 8].map(|ranks| {
        finish(
            &mut sandbox
                .command(&format!("plan 63 --strip-width 14 --spill always --ranks {ranks} --format json")),
        )
        .json()
    });
    let disk = |plan: &serde_json::Value| plan["peak_disk_bytes"].as_f64().unwrap();
    assert!((4.0..16.0).contains(&(disk(&one) / disk(&eight))), "{one} {eight}");
    assert!(one["bytes_exchanged"] == 0 && eight["bytes_exchanged"].as_f64().unwrap() > disk(&one));
}

#[cfg(feature = "mpi")]
mod with_mpi {
    use std::{fs, process::Command};

    use super::*;
    use crate::support::{signal, wait};

    /// The binary under `mpirun`, on this machine alone, behind the shell commands in `prelude`.
    fn on_ranks(sandbox: &Sandbox, ranks: usize, prelude: &str, arguments: &str) -> Command {
        let script = format!("rank=$OMPI_COMM_WORLD_RANK; echo $$ >pid-$rank; {prelude} exec \"$0\" \"$@\"");
        let launcher =
            ["timeout", "200", "mpirun", "--oversubscribe", "-n", &ranks.to_string(), "sh", "-c", &script];
        let mut command = sandbox.through(&launcher, arguments);
        sandbox.confine_mpi(&mut command);
        command
    }

    fn signal_rank(sandbox: &Sandbox, rank: usize, number: i32) {
        signal(sandbox.read(&format!("pid-{rank}")).trim().parse().unwrap(), number);
    }

    #[test]
    fn any_number_of_ranks_gives_the_same_bytes() {
        let sandbox = Sandbox::new();
        for (request, settings) in [
            ("count 39 --anisotropic", ""),
            ("count 31 --anisotropic --strip-width 5", "--checkpoint-every 0 --threads 2"),
            ("count 23 --strip-width 5", "--checkpoint-every 0 --sites-per-phase 1"),
            ("strip --width 5 --steps 70", "--checkpoint-every 0 --spill always --sites-per-phase 3"),
            ("count 2", ""),
            ("end-to-end 27 --mean --strip-width 5", "--spill always"),
            ("polygons 40 --anisotropic --strip-width 6", "--checkpoint-every 0"),
            ("symmetric 23 --anisotropic", "--checkpoint-every 0"),
            ("count 27", "--checkpoint-every 0 --double-check"),
            ("count 25 --lattice honeycomb --anisotropic", "--checkpoint-every 0"),
            ("polygons 36 --lattice honeycomb --anisotropic", "--checkpoint-every 0 --max-disk 100M"),
            ("half-plane 14 --by contacts,height", "--checkpoint-every 0"),
            ("rectangle 9 --hamiltonian", "--checkpoint-every 0 --residues 2 --sites-per-phase 3"),
            ("polygons 34 --area-moments 4", "--checkpoint-every 0"),
            ("bound 5", "--checkpoint-every 0"),
        ] {
            let expected = sandbox.run(request).output();
            for ranks in 2..=4 {
                assert_eq!(
                    finish(&mut on_ranks(&sandbox, ranks, "", &format!("{request} {settings}"))).output(),
                    expected
                );
            }
        }
    }

    #[test]
    fn a_killed_rank_costs_only_the_work_since_the_checkpoint() {
        let sandbox = Sandbox::new();
        let count = "count 43 --strip-width 10 --work-dir w --checkpoint-every 0";
        for (ranks, victim, sweep) in [(3, 1, 6), (4, 0, 10), (2, 1, 14)] {
            let child = on_ranks(&sandbox, ranks, "", count).spawn().unwrap();
            sandbox.await_log("w", &format!("direct-10: checkpoint before sweep {sweep}"));
            signal_rank(&sandbox, victim, libc::SIGKILL);
            let ended = wait(child);
            assert!(
                ![Some(0), Some(124)].contains(&ended.code) && !ended.stderr.contains("warning:"),
                "{ended:?}"
            );
        }
        let interrupted = sandbox.files("w");
        for mut resume in [sandbox.command("resume w"), on_ranks(&sandbox, 3, "", "resume w")] {
            sandbox.lay_out("w", &interrupted);
            assert!(!finish(&mut resume).gives_walks(43).stderr.contains("warning"));
            assert_eq!(
                sandbox.read("w/sawmill.log").matches("direct-10: checkpoint before sweep 5,").count(),
                1
            );
            assert!(!sandbox.files("w").keys().any(|name| name.ends_with(".spill")));
        }
    }

    #[test]
    fn ranks_with_their_own_directories_agree_to_stop_and_resume() {
        let sandbox = Sandbox::new();
        let own_directory = "mkdir -p node$rank; cd node$rank;";
        let child = on_ranks(
            &sandbox,
            3,
            own_directory,
            "count 45 --strip-width 11 --work-dir w --checkpoint-every 0.05s",
        )
        .spawn()
        .unwrap();
        sandbox.await_log("node0/w", "direct-11: checkpoint");
        signal_rank(&sandbox, 2, libc::SIGUSR1);
        assert_eq!(wait(child).fails(75, "sawmill resume w").stderr.matches("stopped before").count(), 1);
        assert!(sandbox.files("node2/w").keys().any(|name| name.ends_with(".spill")));
        assert!(
            !finish(&mut on_ranks(&sandbox, 3, own_directory, "resume w"))
                .gives_walks(45)
                .stderr
                .contains("warning")
        );
    }

    #[test]
    fn finished_jobs_survive_a_change_of_rank_0() {
        let sandbox = Sandbox::new();
        let on_nodes = |nodes: &str, arguments| {
            let prelude = format!("node=$(echo {nodes} | cut -c $((rank + 1))); mkdir -p $node; cd $node;");
            on_ranks(&sandbox, nodes.len(), &prelude, arguments)
        };
        let count = "count 45 --strip-width 11 --work-dir w --checkpoint-every 0.05s";
        let child = on_nodes("abb", count).spawn().unwrap();
        sandbox.await_log("a/w", "direct-11: checkpoint");
        assert_eq!(sandbox.run("status b/w --format json").json()["state"], "running");
        sandbox.run("resume b/w").fails(1, "another sawmill is running");
        signal_rank(&sandbox, 0, libc::SIGUSR1);
        wait(child).fails(75, "sawmill resume w");
        let (first, second) = (sandbox.files("a/w"), sandbox.files("b/w"));
        let finished: Vec<_> = first.keys().filter_map(|name| name.strip_suffix(".tally")).collect();
        assert!(finished.len() > 5);

        // The machine of rank 0 is gone, and its place goes to another of the run's, or to a new one.
        for (nodes, command) in [("bc", "resume w"), ("db", "resume w"), ("eb", "count 45 --work-dir w")] {
            sandbox.lay_out("b/w", &second);
            finish(&mut on_nodes(nodes, command)).gives_walks(45).says("widest strip 11");
            let log = sandbox.read(&format!("{}/w/sawmill.log", &nodes[..1]));
            assert!(!finished.iter().any(|job| log.contains(&format!(" {job}: done"))), "{log}");
        }
    }

    #[test]
    fn an_error_in_one_rank_ends_all_with_one_message() {
        let sandbox = Sandbox::new();
        let count = "count 43 --strip-width 10 --work-dir w --spill always --checkpoint-every 0";
        for (prelude, code, words) in [
            ("[ $rank != 1 ] || export SAWMILL_MAX_MEMORY=1M;", 2, "rank 1: 1M of memory is too little"),
            ("[ $rank != 2 ] || export SAWMILL_THREADS=many;", 2, "whole number"),
            ("[ $rank != 0 ] || export SAWMILL_OUTPUT=no/such/file;", 2, "Name another file"),
            ("mkdir -p full; [ $rank != 2 ] || { touch full/w; cd full; };", 1, "rank 2: cannot create"),
        ] {
            let ended = finish(&mut on_ranks(&sandbox, 3, prelude, count)).fails(code, words);
            assert_eq!(ended.stderr.matches("error:").count(), 1, "{ended:?}");
        }

        // The disk of one rank goes away in the middle of a job.
        let child = on_ranks(&sandbox, 2, "mkdir -p node$rank; cd node$rank;", count).spawn().unwrap();
        sandbox.await_log("node0/w", "direct-10: checkpoint");
        fs::rename(sandbox.path("node1/w"), sandbox.path("node1/gone")).unwrap();
        assert_eq!(wait(child).fails(1, "rank 1: cannot").stderr.matches("error:").count(), 1);
    }
}
