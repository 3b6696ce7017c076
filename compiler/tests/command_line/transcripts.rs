//! Keeps the manual's `console` blocks true. A line of `...` stands for any lines.
//!
//! An `epsilon` block that starts with `// NAME.eps` is that file. The debugger is given the
//! commands that follow its prompts.

use super::Folder;

fn run(folder: &Folder, command: &str, shown: &[&str]) -> String {
    let words: Vec<&str> = command.split(' ').collect();
    let mut options = epdis::Options::default();
    let file = match words[..] {
        ["epsc", ref arguments @ ..] => {
            let commands = shown
                .iter()
                .filter_map(|line| line.strip_prefix("(debug) "));
            let ended = folder.epsc_reading(
                arguments,
                &commands.map(|line| format!("{line}\n")).collect::<String>(),
            );
            return ended.stdout + &ended.stderr;
        }
        ["epdis", file] => file,
        ["epdis", "--layout", file] => {
            options.view = epdis::View::Layout;
            file
        }
        ["epdis", "-f", function, file] => {
            options.function = Some(function.to_owned());
            file
        }
        _ => panic!("this test cannot run `{command}`"),
    };
    folder.listing(file, &options)
}

fn fits(shown: &[&str], real: &[&str]) -> bool {
    match shown {
        [] => real.is_empty(),
        ["...", rest @ ..] => (0..=real.len()).any(|skipped| fits(rest, &real[skipped..])),
        [first, rest @ ..] => real.first() == Some(first) && fits(rest, &real[1..]),
    }
}

fn check(page: &str) {
    let (mut folder, mut commands) = (Folder::with("stdin", ""), 0);
    for block in page.split("```").skip(1).step_by(2) {
        let (language, text) = block.split_once('\n').unwrap();
        if let ("epsilon", Some(rest)) = (language, text.strip_prefix("// ")) {
            folder = folder.and(rest.lines().next().unwrap(), text);
        }
        let lines: Vec<&str> = text.lines().filter(|_| language == "console").collect();
        for exchange in lines.chunk_by(|_, next| !next.starts_with("$ ")) {
            let (command, shown) = (&exchange[0][2..], &exchange[1..]);
            let real = run(&folder, command, shown);
            let real_lines: Vec<&str> = real.trim_end().lines().map(str::trim_end).collect();
            assert!(fits(shown, &real_lines), "`{command}` now prints:\n{real}");
            commands += 1;
        }
    }
    assert!(commands > 0);
}

#[test]
fn the_course_shows_real_output() {
    check(include_str!("../../../docs/course.md"));
}

#[test]
fn the_debugging_page_shows_real_output() {
    check(include_str!("../../../docs/debugging.md"));
}
