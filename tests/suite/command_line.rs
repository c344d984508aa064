//! The commands as a user meets them: output, settings, limits and mistakes.

use crate::support::{Sandbox, finish, published, wait};

#[test]
fn small_and_even_counts_are_right_and_leave_nothing_behind() {
    let sandbox = Sandbox::new();
    for steps in (0..=8).chain([20, 39]) {
        let ended = finish(sandbox.command(&format!("count {steps}")).env("TMPDIR", sandbox.path("")));
        assert_eq!(ended.gives_walks(steps).stderr, "");
    }
    assert!(sandbox.files("").is_empty());
}

#[test]
fn every_format_has_the_same_numbers() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run("count 2 --format csv").output(), "n,count\n0,1\n1,4\n2,12\n");
    assert_eq!(sandbox.run("count 2 --anisotropic").output(), "0 0 1\n0 1 2\n0 2 2\n1 0 2\n1 1 8\n2 0 2\n");
    assert_eq!(sandbox.run("count 39 --format json").json()["terms"][39]["count"], "113101676587853932");
    assert_eq!(sandbox.run("strip --width 1 --ends=+-- --steps 3").output(), "1 0 1\n1 2 1\n2 0 1\n3 0 1\n");
    assert_eq!(sandbox.run("strip --width 2 --ends --+ --steps 3 --total").output(), "0 0\n1 1\n2 1\n3 3\n");
    assert!(sandbox.run("components 4 --format csv").output().ends_with("P,0,4,0,2\nR,1,1,2,1\nR,1,2,2,3\n"));
    assert_eq!(sandbox.run("count 9 --output walks.txt").output(), "");
    assert_eq!(sandbox.read("walks.txt"), published::walks_up_to(9));
}

/// The indexes are those of OEIS A001411, A002931, A006774 and A078797.
#[test]
fn a_b_file_for_the_oeis_has_indexes_that_step_by_one() {
    let sandbox = Sandbox::new();
    for (request, expected) in [
        ("count 2", "0 1\n1 4\n2 12\n"),
        ("polygons 9", "1 0\n2 1\n3 2\n4 7\n"),
        ("polygons 10 --lattice honeycomb", "0 1\n1 0\n2 0\n3 1\n4 0\n5 3\n"),
        ("end-to-end 2", "1 1\n2 8\n"),
        ("symmetric 3", "1 6\n2 14\n"),
    ] {
        assert_eq!(sandbox.run(&format!("{request} --format oeis")).output(), expected);
    }
    for table in ["count 127 --anisotropic", "end-to-end 9 --mean", "components 9"] {
        sandbox.run(&format!("{table} --format oeis")).fails(2, "use --format bfile");
    }
    assert!(sandbox.run("plan 9 --format oeis").output().contains("peak disk"));
}

#[test]
fn no_setting_changes_a_byte() {
    let sandbox = Sandbox::new();
    for (request, width) in
        [("count 30 --anisotropic", 5), ("count 31 --anisotropic", 7), ("strip --width 4 --steps 90", 4)]
    {
        let expected = sandbox.run(request).output();
        for settings in [
            "--threads 1 --kernel portable",
            "--threads 5 --max-memory 16G",
            "--threads 1 --sites-per-phase 1",
            "--threads 3 --sites-per-phase 1 --checkpoint-every 0",
            "--threads 2 --sites-per-phase 2 --spill always --checkpoint-every 0",
            "--sites-per-phase 3 --max-memory 28M",
            "--sites-per-phase 99 --spill always",
        ] {
            assert_eq!(
                sandbox.run(&format!("{request} --strip-width {width} {settings}")).output(),
                expected,
                "{settings}"
            );
        }
    }
}

fn assert_the_named_budget_is_enough(steps: usize) {
    let (sandbox, narrowest, widest) = (Sandbox::new(), steps / 6, steps / 4);
    for settings in [
        "",
        &format!("--strip-width {narrowest}"),
        &format!("--strip-width {widest}"),
        &format!("--strip-width {narrowest} --sites-per-phase 1"),
        "--sites-per-phase 3",
    ] {
        let refused = sandbox
            .run(&format!("count {steps} --max-memory 1M --work-dir w {settings}"))
            .fails(2, "the least that will do");
        assert!(!sandbox.path("w").exists());
        let least = refused.stderr.split_whitespace().last().unwrap();
        sandbox.run(&format!("count {steps} --max-memory {least} {settings}")).gives_walks(steps);
    }
}

#[test]
fn the_budget_that_a_refusal_names_is_enough() {
    assert_the_named_budget_is_enough(33);
}

#[test]
fn the_plan_has_table_1_and_what_more_memory_buys() {
    let sandbox = Sandbox::new();
    let plan = sandbox.run("plan 39 --strip-width 9 --format json").json();
    assert_eq!(
        (&plan["jobs"][8]["ring_states"], &plan["jobs"][8]["chain_states"]),
        (&"5798".into(), &"75791".into())
    );
    let plan = sandbox.run("plan 63 --max-memory 64M --format json").json();
    let disks: Vec<u64> = plan["other_budgets"]
        .as_array()
        .unwrap()
        .iter()
        .map(|other| other["peak_disk_bytes"].as_u64().unwrap())
        .collect();
    assert!(disks[0] > 10 * disks[disks.len() - 1], "{disks:?}");
    assert!(sandbox.run("plan 39 --max-memory 1M").output().contains("too little"));
    assert!(sandbox.run("plan 0").output().contains("peak disk"));
}

#[test]
fn mistakes_are_named_with_their_mend() {
    let sandbox = Sandbox::new();
    for (arguments, words) in [
        ("count 128", "the limit is 127"),
        ("count 99999999999999999999999", "past the limit"),
        ("count -3", "whole number"),
        ("plan 128", "the limit is 127"),
        ("count 39 --strip-width 5", "from 6 to 9"),
        ("count 39 --strip-width 10", "from 6 to 9"),
        ("count 39 --threads 0", "from 1 to"),
        ("count 39 --sites-per-phase 0", "1 or more"),
        ("count 39 --max-memory 2Gx", "such as 512M"),
        ("count 39 --max-memry 2G", "--max-memory"),
        ("count 39 --max-time soon", "such as 30s"),
        ("count 39 --kernel mmx", "portable"),
        ("count 39 --output missing/walks.txt", "Name another file"),
        ("count 39 --config missing.toml", "cannot read"),
        ("count 127", "the least that will do"),
        ("half-plane 9 --by height --anisotropic", "cannot be used with"),
        ("plan 9 --for bridges --by contacts", "goes with --for half-plane"),
        ("strip --width 2 --steps 256", "the limit is 255"),
        ("strip --width 31 --steps 5", "the limit is 30"),
        ("strip --width 2 --steps 5 --ends=+-", "three signs"),
    ] {
        sandbox.run(arguments).fails(2, words);
    }
    sandbox.run("resume nowhere").fails(1, "holds no run");
    finish(sandbox.command("count 3").env("SAWMILL_THREDS", "1"))
        .gives_walks(3)
        .says("did you mean SAWMILL_THREADS");
}

#[test]
fn flags_beat_variables_which_beat_the_file() {
    let sandbox = Sandbox::new();
    sandbox.write("config.toml", "[sawmill]\nformat = 'csv'\nmax_memory = '1 gb'\nthreads = 1\n");
    assert!(sandbox.run("count 1").output().starts_with("n,count"));
    assert!(finish(sandbox.command("count 1").env("SAWMILL_FORMAT", "json")).output().starts_with('{'));
    finish(sandbox.command("count 1 --format bfile").env("SAWMILL_FORMAT", "json")).gives_walks(1);
}

#[test]
fn a_tilde_is_the_home_directory_wherever_a_path_is_given() {
    let sandbox = Sandbox::new();
    sandbox.write("home/settings.toml", "[sawmill]\nwork-dir = '~/from-file'\n");
    let run = |arguments: &str, output: &str| {
        finish(sandbox.command(arguments).env("HOME", sandbox.path("home")).env("SAWMILL_OUTPUT", output))
            .output()
    };
    run("count 9 --work-dir=~/from-flag --output=~/walks", "");
    run("count 9 --config=~/settings.toml", "~/again");
    assert!(run("verify ~/walks --against=~/again", "").contains("10 of 10"));
    for directory in ["from-flag", "from-file"] {
        assert!(run(&format!("status ~/{directory}"), "").contains("done"));
    }
    assert_eq!(sandbox.files("").into_keys().collect::<Vec<_>>(), ["home"]);
    run("count 9 --work-dir ./~ --output ~walks", "");
    assert!(sandbox.path("~").is_dir() && sandbox.path("~walks").is_file());
}

#[test]
fn the_manual_has_the_limit_of_each_command_and_the_example_configuration_every_setting() {
    let (sandbox, manual) = (Sandbox::new(), include_str!("../../docs/command-line.md"));
    let mut limits = 0;
    for (row, limit) in manual.lines().filter_map(|line| line.strip_suffix(" |")?.rsplit_once("| N ≤ ")) {
        let command = row.split(['`', '[']).nth(1).unwrap().replace('N', "1000");
        sandbox.run(&command).fails(2, &format!("the limit is {limit}\n"));
        limits += 1;
    }
    assert!(limits >= 9);
    let help = sandbox.run("count -h").output();
    let settings = help.split_once("Settings:").unwrap().1.lines().filter_map(|line| {
        let flag = line.get(..8)?.trim_end().ends_with("--").then(|| &line[8..])?;
        flag.split([' ', '[']).next()
    });
    let settings: Vec<&str> = settings.filter(|name| *name != "config").collect();
    let example = include_str!("../../config.toml");
    assert!(
        settings.len() > 15 && settings.iter().all(|name| example.contains(&format!("# {name} = "))),
        "{settings:?}"
    );
}

#[test]
fn an_empty_variable_is_unset() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command("count 3");
    for name in
        ["MAX_MEMORY", "WORK_DIR", "THREADS", "MAX_TIME", "FORMAT", "KERNEL", "CONFIG", "OUTPUT", "OTHER"]
    {
        command.env(format!("SAWMILL_{name}"), "");
    }
    assert_eq!(finish(&mut command).gives_walks(3).stderr, "");
}

#[test]
fn a_budget_may_be_a_share_and_the_plan_allows_for_a_stop() {
    let sandbox = Sandbox::new();
    let plan = |steps: usize, budget: &str| {
        sandbox.run(&format!("plan {steps} --max-memory {budget} --max-time 1-12:00:00 --format json")).json()
    };
    let [half, all] = ["50%", "100%"].map(|share| plan(9, share)["max_memory_bytes"].as_u64().unwrap());
    assert_eq!(half, all / 2);
    let roomy = plan(63, "8G");
    assert!(roomy["stop_disk_bytes"].as_u64().unwrap() > 5 * roomy["peak_disk_bytes"].as_u64().unwrap());
}

#[test]
fn the_help_of_a_command_has_an_example_and_only_its_own_settings() {
    let sandbox = Sandbox::new();
    for (command, used, unused) in [
        ("count", "--double-check", "--plot"),
        ("strip", "--max-memory", "--strip-width"),
        ("plan", "--strip-width", "--max-time"),
        ("status", "--format", "--threads"),
        ("analyze", "--threads", "--checkpoint-every"),
        ("verify", "--symmetry", "--strip-width"),
    ] {
        let help = sandbox.run(&format!("{command} --help")).output();
        assert!(
            help.contains(&format!("Example: sawmill {command}"))
                && help.contains(used)
                && !help.contains(unused),
            "{help}"
        );
    }
}

#[test]
fn configuration_files_are_read_as_editors_save_them() {
    let sandbox = Sandbox::new();
    let text = "\u{feff}# für später\r\n[sawmill]\r\nformat = \"csv\"\r\n";
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &utf16, b"# f\xfcr\r\n[sawmill]\r\nformat = \"csv\""] {
        sandbox.write("config.toml", bytes);
        assert!(sandbox.run("count 1").output().starts_with("n,count"));
    }
    for others in ["[server]\nformat = 7\n", "not toml at all", include_str!("../../config.toml")] {
        sandbox.write("config.toml", others);
        sandbox.run("count 1").gives_walks(1);
    }
    for (text, words) in [
        ("max-memroy = '2G'", "did you mean max-memory"),
        ("max-memory = 2G", "need quotes"),
        ("format = 'jsno'", "json"),
    ] {
        sandbox.write("config.toml", format!("[sawmill]\n{text}\n"));
        sandbox.run("count 1").fails(2, words);
    }
}

#[test]
fn bash_completes_commands_and_flags() {
    let sandbox = Sandbox::new();
    sandbox.run("completions bash --output script").output();
    let ask = "source ./script; COMP_WORDS=(sawmill count --max-m); COMP_CWORD=2; _sawmill sawmill --max-m count; echo $COMPREPLY";
    let mut bash = std::process::Command::new("bash");
    assert_eq!(finish(bash.args(["-c", ask]).current_dir(sandbox.path(""))).output(), "--max-memory\n");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let sandbox = Sandbox::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let child =
        sandbox.command("count 20 --anisotropic").stdout(writer.try_clone().unwrap()).spawn().unwrap();
    let ended = wait(child);
    assert_eq!((ended.code, ended.stderr.as_str()), (Some(0), ""));
    finish(sandbox.command("count 20 --work-dir w").stderr(writer)).gives_walks(20);
}

#[test]
fn a_result_that_cannot_be_written_is_not_lost() {
    let ended = Sandbox::new().run("count 9 --output /dev/full").says("standard output instead");
    assert_eq!((ended.code, ended.stdout), (Some(75), published::walks_up_to(9)));
}

mod exhaustive {
    use super::*;

    #[test]
    #[ignore = "exhaustive"]
    fn the_budget_that_a_refusal_names_is_enough_for_a_longer_count() {
        assert_the_named_budget_is_enough(43);
    }

    #[test]
    #[ignore = "exhaustive"]
    fn the_longest_count_has_a_plan() {
        assert!(Sandbox::new().run("plan 127").output().contains("too little"));
    }
}
