//! Every command reads its input alike, from a file or from standard input.

use std::io::Write;

use crate::support::project::*;

const COMMANDS: [&str; 5] =
    ["check --format json", "rules --format json", "infer", "summarize", "update --check s.json"];

fn gzip(text: &str) -> Vec<u8> {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(text.as_bytes()).unwrap();
    packed.finish().unwrap()
}

fn cut_off() -> Vec<u8> {
    let packed = gzip(&lines(&events(90)));
    packed[..packed.len() / 2].to_vec()
}

fn with_schema() -> Project {
    let project = Project::empty();
    project.write("s.json", "{}");
    project
}

#[test]
fn input_with_nothing_to_read_is_a_failure_or_a_finding() {
    let mut damaged = gzip("{}");
    *damaged.last_mut().unwrap() = 9;
    for (bytes, cause) in [
        (b"<!DOCTYPE html>\n<html>\n<h1>404</h1>\n".to_vec(), "expected a JSON value"),
        (cut_off(), "the gzip data is cut off"),
        (damaged, "the gzip data is damaged"),
        ([gzip("{}"), b"\0\0junk".to_vec()].concat(), "other bytes follow the gzip data"),
        (b"\xfd7zXZ\0\0\x04\xe6\n\xd6".to_vec(), "compressed with xz"),
        (b"\x28\xb5\x2f\xfd\x04{}\n{}\n{}\n".to_vec(), "compressed with zstd"),
        (b"BZh91AY&SY\xc1".to_vec(), "compressed with bzip2"),
    ] {
        let project = with_schema();
        project.write("data", &bytes);
        for command in COMMANDS {
            let status = if command.starts_with("check") { 1 } else { 2 };
            let (named, piped) = (format!("{command} data"), format!("{command} -"));
            for run in [project.run(&named), project.pipe(&piped, &bytes)] {
                let said = run.stdout + &run.stderr;
                assert!(said.contains(cause), "{command} ({}) lacks {cause}: {said}", run.status);
                assert_eq!(run.status, status, "{command}: {said}");
            }
        }
    }
}

#[test]
fn a_long_compressed_log_is_named_once() {
    let bytes = [&b"\xfd7zXZ\0"[..], &b"\xe6\xd6\n".repeat(1 << 19)].concat();
    let run = Project::empty().write("a.jsonl", bytes).run("infer a.jsonl");
    let message = "a.jsonl:1:1: the file is compressed with xz; unpack it first";
    assert_eq!(run.stderr, format!("error: nothing could be read: {message}\n"));
}

#[test]
fn empty_input_has_a_summary_but_no_rules() {
    let project = Project::empty();
    project.write("a.jsonl", "").write("b.json", "").write("none/notes.txt", "");
    let summary = project.run("summarize a.jsonl -o a.sum");
    assert_eq!((summary.status, project.run("summarize -").stdout), (0, project.read("a.sum")));
    for input in ["-", "a.jsonl", "b.json", "none", "--summary a.sum"] {
        for command in ["rules", "infer"] {
            let run = project.run(&format!("{command} {input}"));
            assert!(run.status == 2 && run.stderr.contains("is empty"), "{command} {input}");
        }
    }
    assert_eq!(["check -", "check b.json"].map(|it| project.run(it).status), [1, 1]);
}

#[test]
fn a_named_file_must_be_readable_even_beside_good_ones() {
    let project = Project::with_logs();
    project.write("cut.gz", cut_off()).write("s.json", "{}");
    for arguments in [
        "rules log cut.gz",
        "infer log cut.gz",
        "check log --learn-from cut.gz",
        "update --check s.json log cut.gz",
    ] {
        let run = project.run(arguments);
        assert_eq!(
            (run.status, &*run.stderr),
            (2, "error: cannot read cut.gz: the gzip data is cut off\n")
        );
    }
}

#[test]
fn standard_input_gives_what_a_named_log_gives() {
    for start in ["\"header\"\n", "\"a\"\n\"b\"\n7\n", "null\nbroken\n"] {
        for rest in [lines(&events(1)), lines(&events(90)) + MISTAKE] {
            let (project, text) = (with_schema(), format!("{start}{rest}"));
            project.write("a.jsonl", &text);
            for command in COMMANDS.iter().filter(|command| !command.starts_with("rules")) {
                let named = project.run(&format!("{command} a.jsonl"));
                let piped = project.pipe(&format!("{command} -"), text.as_bytes());
                let said =
                    |run: Run| (run.status, (run.stdout + &run.stderr).replace("a.jsonl", "-"));
                assert_eq!(said(named), said(piped), "{command}");
            }
        }
    }
}

#[test]
fn gzip_may_be_padded_with_zeros_and_have_several_members() {
    let (project, text) = (Project::empty(), lines(&events(90)));
    let (first, second) = text.split_at(text.find('\n').unwrap());
    project.write("a.gz", [gzip(first), vec![0; 3], gzip(second), vec![0; 100_000]].concat());
    let run = project.write("b.jsonl", &text).run("summarize a.gz");
    assert_eq!((run.stdout, &*run.stderr), (project.run("summarize b.jsonl").stdout, ""));
    assert_eq!(project.run("check a.gz").status, 0);
}

#[test]
fn every_command_gives_the_total_of_skipped_lines() {
    let project = with_schema();
    project.write("a.jsonl", lines(&events(90)) + &"{broken\n".repeat(1234)).write("b.json", "{}");
    for command in COMMANDS.into_iter().chain(["check b.json --learn-from"]) {
        let stderr = project.run(&format!("{command} a.jsonl")).stderr;
        let totals =
            stderr.lines().filter(|line| line.contains("1234") && line.ends_with("in all"));
        assert_eq!(totals.count(), 1, "{command}: {stderr}");
    }
}

#[test]
fn every_command_names_the_compressed_files_that_a_scan_passed_over() {
    let project = with_schema();
    project.write("d/a.json", "{}").write("d/b.JSON.gz", gzip("{}")).write("d/c.jsonl.xz", "");
    project.write("d/e.tar.gz", "").write("d/.f.json.gz", "").write("only/g.json.gz", "");
    for command in COMMANDS {
        let stderr = project.run(&format!("{command} d")).stderr;
        assert!(
            stderr.contains("passed over d/b.JSON.gz and d/c.jsonl.xz: compressed"),
            "{stderr}"
        );
    }
    assert!(project.run("infer d d/b.JSON.gz").stderr.contains("over d/c.jsonl.xz: compressed"));
    assert_eq!(project.run("check only").stderr.matches("g.json.gz: compressed").count(), 1);
}
