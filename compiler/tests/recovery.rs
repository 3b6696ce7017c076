//! One mistake gives one message, whatever is missing.

use std::path::Path;

use epsc::{Options, compile_source};

fn errors(path: &Path, text: String) -> Vec<(u32, &'static str)> {
    let mut options = Options::default();
    options.optimise = false;
    let compiled = compile_source(path, text, &options);
    for diagnostic in &compiled.diagnostics {
        assert!(diagnostic.to_string().contains(diagnostic.code()));
    }
    let errors = compiled
        .diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.is_error());
    errors.map(|error| (error.line(), error.code())).collect()
}

/// The words and the single symbols of a text, outside its line comments.
fn tokens(text: &str) -> Vec<std::ops::Range<usize>> {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let (mut found, mut start) = (Vec::new(), 0);
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let length = match first {
            '/' if rest.starts_with("//") => rest.find('\n').unwrap_or(rest.len()),
            _ if is_word(first) => rest.find(|letter| !is_word(letter)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        if !first.is_whitespace() && !rest.starts_with("//") {
            found.push(start..start + length);
        }
        start += length;
    }
    found
}

#[test]
fn deleting_a_token_of_an_example_seldom_gives_more_than_two_errors() {
    let (mut tried, mut noisy) = (0, 0);
    for entry in Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../examples")
        .read_dir()
        .unwrap()
    {
        let path = entry.unwrap().path();
        if path.extension().is_none_or(|ending| ending != "eps") {
            continue;
        }
        let text = std::fs::read_to_string(&path).unwrap();
        // An unoptimised compiler is too slow to try them all.
        let stride = if cfg!(debug_assertions) { 13 } else { 1 };
        for token in tokens(&text).into_iter().step_by(stride) {
            let mut broken = text.clone();
            broken.replace_range(token, "");
            tried += 1;
            noisy += usize::from(errors(&path, broken).len() > 2);
        }
    }
    println!("{noisy} of {tried} were noisy");
    assert!(tried > 100 && noisy * 10 < tried, "{noisy} of {tried}");
}

#[test]
fn each_habit_or_slip_gives_one_error_on_its_own_line() {
    let cases = [
        ("if x > 0 {\n    x = 1\n} else {\n    x = 2\n}", 1, "E0108"),
        ("for (int i = 0; i < 3; i++) {\n    x += i\n}", 1, "E0110"),
        ("while x > 0\n    x--\nwend", 3, "E0104"),
        ("whlie x > 0\n    x--\nend while", 1, "E0101"),
        (
            "if x > 0 then\n    x = 1\nelif x < 0 then\n    x = 2\nend if",
            3,
            "E0110",
        ),
        ("if x > 0 then x = 1\nx = 2", 1, "E0111"),
        (
            "if x > 0 then\n    if x > 1 then\n        x = 1\nend if",
            2,
            "E0103",
        ),
        ("int[] a = {1, 2}\nx = a[1]", 1, "E0110"),
        ("Dim y As Integer\ny = 1", 1, "E0110"),
        ("int y = (x + 1\nx = y", 1, "E0102"),
        ("as int", 1, "E0101"),
        ("x = 1\n/ 2", 2, "E0101"),
        ("Thing t\nt.run(t.size + 1)", 1, "E0202"),
        ("y = 1\nx = y + 1", 1, "E0201"),
    ];
    for (body, line, code) in cases {
        let indented: String = body.lines().map(|line| format!("    {line}\n")).collect();
        let text = format!("function main()\n    int x\n{indented}end function\n");
        assert_eq!(
            errors(Path::new("slip.eps"), text),
            [(line + 2, code)],
            "{body}"
        );
    }
}

#[test]
fn a_misread_declaration_hides_no_other_mistake_and_causes_none() {
    const MAIN: &str = "function main()\n    int n = \"one\"\nend function\n";
    let cases = [
        ("println(1)\n", 1, "E0105"),
        (
            "f(int a) as int\n    int b = a\n    return b\nend function\n",
            1,
            "E0110",
        ),
        (
            "function f() as int\n    int a\nend function\n    int b = a\n    return b\n",
            5,
            "E0105",
        ),
        ("class A\n    println(1)\nend class\n", 2, "E0105"),
        (
            "int x = f()\nclass A\n    int a\nfunction f() as int\n    return 1\nend function\n",
            2,
            "E0103",
        ),
        (
            "int x = f()\nclass A\nint a\nfunction f() as int\nreturn 1\nend function\n",
            2,
            "E0103",
        ),
        (
            "record R\n    int a\nint x\nfunction f()\n    x++\nend function\n",
            1,
            "E0103",
        ),
    ];
    for (before, line, code) in cases {
        let second = before.lines().count() as u32 + 2;
        let found = errors(Path::new("two.eps"), format!("{before}{MAIN}"));
        assert_eq!(found, [(line, code), (second, "E0301")], "{before}");
    }
}

#[test]
fn an_unclosed_block_hides_no_other_mistake_of_its_function() {
    let text = "function main() as int\n    if TRUE then\n        int n\n    int n = m\n    return \"\"\nend function\n";
    let found = errors(Path::new("three.eps"), text.to_owned());
    assert_eq!(found, [(2, "E0103"), (4, "E0201"), (5, "E0301")]);
}
