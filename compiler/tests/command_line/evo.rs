//! What spec tests cannot show of Evo: its files, its limits, and how the tools present it.

use crate::{Ended, Folder};

const USES_M: &str = "import m\nmain() { println(name()) }\n";

fn named(name: &str) -> String {
    format!("name(): String {{ return \"{name}\" }}\n")
}

#[track_caller]
fn assert_one_error(ended: &Ended, place: &str, phrase: &str) {
    ended.assert_fails(1, phrase);
    assert!(ended.stderr.starts_with(place), "{}", ended.stderr);
    assert_eq!(ended.stderr.lines().count(), 1, "{}", ended.stderr);
}

fn check(folder: &Folder, file: &str) -> Ended {
    folder.epsc(&["check", "--message-format", "short", file])
}

#[test]
fn a_module_is_held_to_its_interface() {
    let module =
        "type T = { a: int, b: bool }\nv: int\nconst c: int = 1\nf(n: int): int { return n }\n";
    for (interface, phrase) in [
        ("g()", "does not define `g()`"),
        ("f(n: bool): int", "defines `f(int)`, not `f(bool)`"),
        ("f(n: int)", "returns nothing here, but `int`"),
        ("f(n: int): int { return n }", "has no body"),
        ("f(n: int): int; f(m: int): int", "twice"),
        ("type U; ", "does not define the type `U`"),
        ("type T; type T", "twice"),
        ("type T : { z: int }", "no field `z`"),
        ("type T : { a: bool }", "is `bool` here, but `int`"),
        ("type T = { a: int }", "leaves out the field `b`"),
        ("f(n: T): int", "does not expose the type `T`"),
        ("w: int", "does not define the variable `w`"),
        ("v: char", "is `char` here, but `int`"),
        ("const v: int", "`const`"),
        ("c: int", "`const`"),
        ("const c: int = 2", "another value"),
        ("f(n: int", "never closed"),
    ] {
        let folder = Folder::with("main.evo", "import m\nmain() { }\n")
            .and("m.evo", module)
            .and("m.evi", interface);
        assert_one_error(&check(&folder, "main.evo"), "m.evi:1:", phrase);
    }
}

#[test]
fn what_a_module_lacks_is_not_reported_again_where_it_is_used() {
    let main = "import m\nmain() { t: T = make(); n: int = t.a + v; t = T(a = 1) }\n";
    let folder = Folder::with("main.evo", main)
        .and("m.evo", "")
        .and("m.evi", "type T = { a: int }\nmake(): T\nv: int\n");
    let ended = check(&folder, "main.evo");
    let places: Vec<_> = ended.stderr.lines().map(|line| &line[..7]).collect();
    assert_eq!(places, ["m.evi:1", "m.evi:2", "m.evi:3"]);
}

#[test]
fn the_given_module_is_held_to_its_interface_whichever_file_is_named() {
    let folder = Folder::with("p.evo", "main() { }\n").and("p.evi", "helper()\n");
    for file in ["p.evo", "p.evi"] {
        assert_one_error(&check(&folder, file), "p.evi:1:1", "does not define");
    }
}

#[test]
fn an_interface_needs_its_module() {
    let folder = Folder::with("main.evo", USES_M).and("m.evi", "name(): String\n");
    assert_one_error(
        &check(&folder, "main.evo"),
        "main.evo:1:8",
        "no module `m.evo`",
    );
    let folder = folder.and("lib/m.evo", named("lib"));
    (folder.epsc(&["run", "-I", "lib", "main.evo"])).assert_prints("lib\n");
}

#[test]
fn the_importing_folder_comes_before_those_to_search() {
    let folder = Folder::with("app/main.evo", USES_M)
        .and(
            "lib/m.evo",
            "import inner\nname(): String { return inner.name() }\n",
        )
        .and("lib/inner.evo", named("beside m"))
        .and("app/inner.evo", named("beside main"));
    let arguments = ["run", "-I", "lib", "app/main.evo"];
    folder.epsc(&arguments).assert_prints("beside m\n");
    let folder = folder.and("app/m.evo", named("own"));
    folder.epsc(&arguments).assert_prints("own\n");
}

#[test]
fn cycles_are_refused_through_modules_and_through_interfaces() {
    for ending in ["evo", "evi"] {
        let folder = Folder::with("main.evo", "import a\nmain() { }\n")
            .and("a.evo", "")
            .and("b.evo", "")
            .and(&format!("a.{ending}"), "import b\n")
            .and(&format!("b.{ending}"), "import a\n");
        let (place, cycle) = (format!("b.{ending}:1:8"), "`a` imports `b` imports `a`");
        assert_one_error(&check(&folder, "main.evo"), &place, cycle);
    }
}

#[test]
fn a_chain_of_imports_has_a_limit() {
    let mut folder = Folder::with("main.evo", "import m1\nmain() { }\n");
    for number in 1..200 {
        folder = folder.and(&format!("m{number}.evo"), format!("import m{}", number + 1));
    }
    let folder = folder.and("m200.evo", "");
    folder.epsc(&["run", "main.evo"]).assert_prints("");
    let folder = folder.and("m200.evo", "import last").and("last.evo", "");
    assert_one_error(&check(&folder, "main.evo"), "m200.evo", "200 deep");
}

#[test]
fn all_modules_go_into_one_file_with_their_source() {
    let module = "name(): String {\r\n    none: String[]\r\n    return none[0]\r\n}\r\n";
    let folder = Folder::with("main.txt", USES_M).and("m.evo", format!("\u{FEFF}{module}"));
    (folder.epsc(&["--lang", "evo", "main.txt"])).assert_prints("");
    let program = epvm::Program::load(&folder.read("main.epb")).unwrap();
    let outcome = program.run(&Default::default(), &mut epvm::CapturingHost::new(""));
    let report = outcome.render(false);
    for part in [
        "NullAccess",
        "return none[0]",
        "m.name at m.evo:3:12",
        "main at main.txt:2:18",
    ] {
        assert!(report.contains(part), "no {part:?} in:\n{report}");
    }
}

#[test]
fn malformed_input_becomes_replacement_characters() {
    let source = "main() { line: String = readln(); println(toString(length(line)) + line) }\n";
    let folder = Folder::with("p.evo", source).and("input", b"a\xFF\xC3\xA9\xE2\x82\r\n");
    let input = std::fs::File::open(folder.path("input")).unwrap();
    let ended: Ended = (folder
        .command(&["run", "p.evo"])
        .stdin(input)
        .output()
        .unwrap())
    .into();
    ended.assert_prints("4a\u{FFFD}é\u{FFFD}\n");
}

const SHOWN: &str = "\
type Pet = { name: String, friend: Pet }
main() {
    pets: Pet[] = {Pet(name = \"Zoë\")}
    println(pets[0].name)
}
";

#[test]
fn every_stage_is_shown_with_the_programs_own_names() {
    let folder = Folder::with("p.evo", SHOWN);
    for (stage, part) in [
        ("tokens", "TypeWord"),
        ("syntax", "NamedArgument at 3:24"),
        ("typed", "Declare pets : Pet[]"),
        ("ir", "Pet"),
    ] {
        let ended = folder.epsc(&["p.evo", "-O0", "--emit", stage]);
        assert!(ended.stdout.contains(part), "no {part:?} in {ended:?}");
    }
}

#[test]
fn the_debugger_and_the_page_show_records_arrays_and_strings() {
    let folder = Folder::with("p.evo", SHOWN);
    let ended = folder.epsc_reading(&["run", "--debug", "p.evo"], "next\nprint pets\n");
    let shown = ended.stdout + &ended.stderr;
    assert!(
        shown.contains("{Pet {name = \"Zoë\", friend = null}}"),
        "{shown}"
    );

    folder.epsc(&["run", "--visualize", "p.html", "p.evo"]);
    let page = String::from_utf8(folder.read("p.html")).unwrap();
    for part in ["println(pets[0].name)", "\"pets\"", "\"friend\"", "Pet[]"] {
        assert!(page.contains(part), "no {part:?} in the page");
    }
}

fn nested(depth: usize, (before, open, middle, close): (&str, &str, &str, &str)) -> Folder {
    let (open, close) = (open.repeat(depth), close.repeat(depth));
    let source = format!(
        "type T = {{ next: T }}\nf(n: int): int {{ return n }}\n\
         main() {{\nx: int; a: int[] = {{0}}; t: T = T(); t.next = t\n{before}{open}{middle}{close}\n}}\n"
    );
    Folder::with("p.evo", source)
}

const NESTS: [(&str, &str, &str, &str); 11] = [
    ("_ = ", "(", "x", ")"),
    ("_ = ", "- ", "x", ""),
    ("_ = ", "(char) ", "x", ""),
    ("_ = ", "f(", "x", ")"),
    ("_ = ", "a[", "x", "]"),
    ("_ = ", "{", "x", "}"),
    ("_ = ", "T(next = ", "t", ")"),
    ("", "{\n", "", "}\n"),
    ("", "if (x == 0) {\n", "", "}\n"),
    ("", "for (; x > 0;) {\n", "", "}\n"),
    ("y: int", "", "", "[]"),
];

const CHAINS: [(&str, &str, &str, &str); 4] = [
    ("_ = ", "x + ", "x", ""),
    ("_ = ", "x > 0 || ", "true", ""),
    ("_ = ", "\"a\" + ", "\"a\"", ""),
    ("_ = ", "", "t", ".next"),
];

#[test]
fn nesting_far_past_the_limit_gets_a_short_error() {
    let unclosed = [
        ("_ = ", "(", "x", ""),
        ("", "{", "", ""),
        ("_ = int", "", "", "[1]"),
    ];
    for shape in NESTS.into_iter().chain(CHAINS).chain(unclosed) {
        let ended = nested(100_000, shape).epsc(&["p.evo"]);
        ended.assert_fails(1, "E0011");
        assert!(ended.stderr.len() < 10_000, "{shape:?}");
    }
}

#[test]
fn nesting_just_inside_the_limit_runs() {
    let shapes = NESTS.map(|it| (990, it)).into_iter();
    for (depth, shape) in shapes.chain(CHAINS.map(|it| (11_900, it))) {
        let ended = nested(depth, shape).epsc(&["run", "-O0", "p.evo"]);
        assert_eq!(ended.status, Some(0), "{shape:?}: {ended:?}");
    }
}

#[test]
fn constants_that_wait_for_one_another_have_a_limit() {
    let chain = |count: usize| {
        let links = (0..count).map(|n| format!("const c{n}: int = c{} + 1\n", n + 1));
        let end = format!("const c{count}: int = 0\nmain() {{ println(toString(c0)) }}\n");
        Folder::with("p.evo", links.collect::<String>() + &end).epsc(&["run", "p.evo"])
    };
    chain(500).assert_prints("500\n");
    chain(20_000).assert_fails(1, "E0011");
}

#[test]
fn overloads_of_one_name_have_a_limit() {
    let overloaded = |count: usize| {
        let all = (0..count).map(|n| format!("type T{n} = {{}}; f(t: T{n}) {{ }}\n"));
        Folder::with("p.evo", all.collect::<String>() + "main() { }\n")
    };
    check(&overloaded(1000), "p.evo").assert_prints("");
    assert_one_error(&check(&overloaded(1001), "p.evo"), "p.evo:1001:", "E0011");
}
