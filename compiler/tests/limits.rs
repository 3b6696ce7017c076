//! Programs on both sides of the compiler's limits. None may overflow a stack.

use epsc::{Options, compile_source};

/// The codes of the errors in a program with these declarations and this `main`.
fn errors(declarations: &str, body: &str) -> Vec<&'static str> {
    let text = format!("{declarations}\nfunction main()\nint x\n{body}\nend function\n");
    let mut options = Options::default();
    options.optimise = false;
    let compiled = compile_source("limits.eps", text, &options);
    let errors = compiled
        .diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.is_error());
    let codes: Vec<_> = errors.map(epsc::Diagnostic::code).collect();
    assert_eq!(compiled.module.is_some(), codes.is_empty());
    codes
}

const NONE: [&str; 0] = [];
const LIMIT: [&str; 1] = ["E0011"];

fn numbered(count: usize, line: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|number| line(number, number + 1)).collect()
}

#[test]
fn nesting() {
    let shapes: [fn(usize) -> String; 6] = [
        |depth| format!("x = {}x{}", "(".repeat(depth), ")".repeat(depth)),
        |depth| format!("x = {}x", "- ".repeat(depth)),
        |depth| format!("{}1", "x = ".repeat(depth)),
        |depth| format!("x = {}1", "x ? 0 : ".repeat(depth)),
        |depth| "block\n".repeat(depth) + &"end block\n".repeat(depth),
        |depth| "while x\n".repeat(depth) + &"end while\n".repeat(depth),
    ];
    for shape in shapes {
        assert_eq!(errors("", &shape(990)), NONE, "{}", shape(2));
        assert_eq!(errors("", &shape(100_000)), LIMIT, "{}", shape(2));
    }
}

#[test]
fn chains_of_operators() {
    for (start, link, levels) in [
        ("x = x", " + x", 1),
        ("x = x", " AND x", 1),
        ("x++", ", x++", 1),
        ("String s = \"\"", " + x", 1),
        ("\"\"", ".trim()", 2),
    ] {
        let chain = |length: usize| start.to_owned() + &link.repeat(length / levels);
        assert_eq!(errors("", &chain(11_900)), NONE, "{link}");
        assert_eq!(errors("", &chain(100_000)), LIMIT, "{link}");
    }
}

#[test]
fn long_lists_have_no_limit() {
    let arms = numbered(2_000, |number, _| {
        format!("else if x == {number} then\nx = 1\n")
    });
    assert_eq!(errors("", &format!("if x < 0 then\n{arms}end if")), NONE);
    assert_eq!(
        errors("", &format!("int a[] = {{{}}}", "1, ".repeat(100_000))),
        NONE
    );
}

#[test]
fn declarations_that_wait_on_one_another() {
    type Link = fn(usize, usize) -> String;
    let links: [(Link, &str); 4] = [
        (
            |this, next| format!("alias T{next} T{this}\n"),
            "alias int T",
        ),
        (
            |this, next| format!("record T{this}\nT{next} inner\nend record\n"),
            "alias int T",
        ),
        (
            |this, next| format!("class T{this} extends T{next}\nend class\n"),
            "class Last\nend class\nalias Last T",
        ),
        (
            |this, next| format!("enum E{this}\nC{this} = C{next}\nend enum\n"),
            "enum Last\nC",
        ),
    ];
    for (link, last) in links {
        let end = if last.starts_with("enum") {
            "\nend enum"
        } else {
            ""
        };
        let chain = |length| format!("{}{last}{length}{end}", numbered(length, link));
        assert_eq!(errors(&chain(400), ""), NONE, "{last}");
        assert_eq!(errors(&chain(5_000), ""), LIMIT, "{last}");
    }
}

#[test]
fn defines_that_double() {
    let defines = "define A0 x\n".to_owned()
        + &numbered(40, |this, next| {
            format!("define A{next} (A{this} + A{this})\n")
        });
    assert_eq!(errors(&defines, "x = A10"), NONE);
    assert_eq!(errors(&defines, "x = A40"), LIMIT);
}

#[test]
fn lists_that_leave_out_fields_whose_lists_do_too() {
    const NEEDS_A_VALUE: &str = "E0211";
    let chain = "record T0\nint n = 1\nend record\n".to_owned()
        + &numbered(60, |this, next| {
            format!("record T{next}\nint n\nT{this} a = {{1}}\nT{this} b = {{2}}\nend record\n")
        });
    assert!(errors(&chain, "T60 last = {1}").contains(&NEEDS_A_VALUE));
    let cycle = "record T\nint n\nT inner[2] = {{1}, {2}}\nend record";
    assert_eq!(errors(cycle, "")[0], "E0207");
}

#[test]
fn many_lists_that_leave_out_a_long_constant() {
    let record = format!(
        "record T\nint a\nint b = 1{}\nend record",
        " + 1".repeat(10_000)
    );
    let lists = format!("T all[] = {{{}}}", "{1}, ".repeat(50_000));
    assert_eq!(errors(&record, &lists), NONE);
}

#[test]
fn sizes_of_types_and_frames() {
    assert_eq!(errors("", "x = sizeof(int[268435456])"), NONE);
    assert_eq!(errors("", "x = sizeof(int[268435457])"), LIMIT);
    assert_eq!(
        errors("record Big\nint a[200000000], b[200000000]\nend record", ""),
        LIMIT
    );
    assert_eq!(
        errors("", "int a[200000000], b[200000000]\na[x] = b[x]"),
        LIMIT
    );
}

#[test]
fn links_in_a_chain() {
    let folder = tempfile::tempdir().unwrap();
    for number in 0..300 {
        let text = if number == 0 {
            String::new()
        } else {
            format!("link \"part{}\"", number - 1)
        };
        std::fs::write(folder.path().join(format!("part{number}.eps")), text).unwrap();
    }
    let link = |number: usize| {
        format!(
            "link \"{}\"",
            folder.path().join(format!("part{number}")).display()
        )
    };
    assert_eq!(errors(&link(199), ""), NONE);
    assert_eq!(errors(&link(200), ""), LIMIT);
}

#[test]
fn functions_of_one_name() {
    let overloads = |count| {
        numbered(count, |n, _| {
            format!("record R{n}\nint a\nend record\nfunction f(R{n} #r)\nend function\n")
        })
    };
    assert_eq!(errors(&overloads(1_000), "f(new R7)"), NONE);
    assert_eq!(errors(&overloads(1_001), "f(new R7)"), LIMIT);
}

#[test]
fn many_classes_that_inherit_many_methods() {
    let method = |n, _| format!("function f{n}()\nend function\n");
    let family = |children| {
        let child = |n, _| format!("class D{n} extends C\n{}end class\n", method(1_999, 0));
        format!("class C\n{}end class\n", numbered(2_000, method)) + &numbered(children, child)
    };
    assert_eq!(errors(&family(2_000), "C #c = new D0()\nc->f1999()"), NONE);
    assert_eq!(errors(&family(2_002), "C #c = new D0()\nc->f1999()"), LIMIT);
}
