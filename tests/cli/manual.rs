//! Every `alqhd` command in the manual and in the help works, in the order given, in an empty folder.

use crate::program::{Folder, project_file};

/// These take a minute, or the Texas7k case, and have tests of their own.
fn is_tested_apart(command: &str) -> bool {
    command.starts_with("reproduce") || command.contains("Texas7k")
}

/// A block whose first line is `# name.toml` or `# name.csv` is saved, less that line, under that name.
fn follow(text: &str) -> usize {
    let (mut folder, mut commands) = (Folder::new(), 0);
    for block in text.split("```").skip(1).step_by(2) {
        let (language, body) = block.split_once('\n').unwrap();
        if let Some(name) = body
            .lines()
            .next()
            .and_then(|line| line.strip_prefix("# "))
            .filter(|_| ["toml", "csv"].contains(&language))
        {
            folder = folder.with(name, body.split_once('\n').unwrap().1);
        }
        for line in body.lines().filter(|_| language == "sh") {
            let command = ["alqhd ", "cargo run --release -- "]
                .into_iter()
                .find_map(|start| line.strip_prefix(start));
            let Some(command) = command.and_then(|command| command.split(['#', '>']).next()) else {
                continue;
            };
            // With --help, a command's flags are still parsed.
            folder.text(&format!(
                "{command} {}",
                if is_tested_apart(command) {
                    "--help"
                } else {
                    ""
                }
            ));
            commands += 1;
        }
    }
    commands
}

#[test]
fn the_readme_works() {
    assert!(follow(include_str!("../../README.md")) >= 5);
}

#[test]
fn the_readme_shows_what_its_first_command_prints() {
    let readme = include_str!("../../README.md");
    let shown = readme
        .split("```text\n")
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap();
    let output = Folder::new().output("estimate");
    assert!(output.stdout.starts_with(shown.as_bytes()) && output.stderr.is_empty());
}

#[test]
fn the_docs_work() {
    let pages = std::fs::read_dir(project_file("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let pages = pages.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    assert!(
        pages
            .map(|path| follow(&std::fs::read_to_string(path).unwrap()))
            .sum::<usize>()
            >= 20
    );
}

#[test]
fn each_commands_help_has_an_example_that_works() {
    let (folder, mut script) = (Folder::new(), String::new());
    for command in
        "estimate compile hamiltonian synth count draw transpile simulate decode verify solve subgraph reproduce shard completions"
            .split(' ')
    {
        let help = folder.text(&format!("{command} --help"));
        let examples = help.split_once("Example:\n").unwrap().1;
        assert!(examples.contains(&format!("alqhd {command} ")));
        script.extend(examples.lines().flat_map(|line| [line.trim(), "\n"]));
    }
    assert!(follow(&format!("```sh\n{script}```")) >= 11);
}
