//! Where a result goes, and what it must not replace.

use std::{ffi::OsStr, fs, os::unix::ffi::OsStrExt};

use crate::support::{Sandbox, finish, published::walks_up_to};

#[test]
fn a_series_goes_where_it_was_sent_and_no_report_replaces_it() {
    let sandbox = Sandbox::new();
    assert!(matches!(sandbox.run("count 30 --work-dir w --output - --max-time 0").code, Some(0 | 75)));
    sandbox.run("resume w").gives_walks(30);
    sandbox.write("config.toml", "[sawmill]\noutput = 'walks.txt'\n");
    assert_eq!(
        sandbox
            .run("count 30 --work-dir w")
            .says("The result is in walks.txt, and w can be removed")
            .output(),
        ""
    );
    assert!(finish(sandbox.command("status w").env("SAWMILL_OUTPUT", "walks.txt")).output().contains("done"));
    assert_eq!(sandbox.read("walks.txt"), walks_up_to(30));
}

#[test]
fn a_descriptor_is_added_to_and_a_link_is_followed() {
    let sandbox = Sandbox::new();
    sandbox.write("log", "earlier\n");
    let log = fs::File::options().append(true).open(sandbox.path("log")).unwrap();
    finish(sandbox.command("count 9 -o /dev/stdout").stdout(log)).output();
    assert_eq!(sandbox.read("log"), format!("earlier\n{}", walks_up_to(9)));

    std::os::unix::fs::symlink("log", sandbox.path("link")).unwrap();
    sandbox.run("count 3 -o link").output();
    assert!(sandbox.path("link").is_symlink() && sandbox.read("log") == walks_up_to(3));
}

#[cfg(target_os = "linux")]
#[test]
fn the_name_of_the_output_is_durable() {
    let sandbox = Sandbox::new();
    sandbox.lay_out("w", &Default::default());
    sandbox.lay_out("disk", &Default::default());
    finish(sandbox.with_faults("count 9 -o w/walks.txt").env("FAULT_DISK", sandbox.path("disk"))).output();
    assert!(sandbox.read("disk/names").contains("walks.txt"));
}

#[test]
fn resume_recalls_any_name_and_replaces_only_what_was_there_at_first() {
    let sandbox = Sandbox::new();
    let file = sandbox.path("").join(OsStr::from_bytes(b"z\xe4hlung"));
    for is_rewritten in [false, true] {
        fs::write(&file, "old").unwrap();
        sandbox.lay_out("w", &Default::default());
        finish(sandbox.command("count 43 --work-dir w --max-time 0 --output").arg(&file))
            .fails(75, "resume w");
        if is_rewritten {
            fs::write(&file, walks_up_to(60)).unwrap();
            sandbox.run("resume w --max-time 0").fails(75, "resume w");
            sandbox.run("resume w").gives_walks(43).says("has been written since");
        } else {
            assert_eq!([(); 2].map(|()| sandbox.run("resume w").output()), ["", ""]);
        }
        assert_eq!(fs::read_to_string(&file).unwrap(), walks_up_to(if is_rewritten { 60 } else { 43 }));
    }
}
