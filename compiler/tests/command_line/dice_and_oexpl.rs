//! The commands and tools on programs in Dice and OExpL. Their rules are in the spec tests.

use super::Folder;

const DICE: &str = r#"class Pet {
    public char[] name;
    public int feed(int[] meals) {
        return meals[2];
    }
}
class Home {
    public void main(char[][] args) {
        class Pet pet = new Pet();
        pet.name = "Rex";
        print(pet.feed(|4, 5|));
    }
}
"#;

const OEXPL: &str = r#"class
Pet {
    decl str name; int feed(int meals); enddecl
    int feed(int meals) { begin
        self.name = "Rex";
        return 6 / meals;
    end }
}
endclass
decl Pet pet; int grid[2][3]; enddecl
int main() { begin
    pet = new(Pet);
    write(pet.feed(grid[1][2]));
    return 0;
end }
"#;

fn dice_main(code: &str) -> String {
    format!(
        "class T {{ public class T t; public class T[] a; public class T f() {{ return this; }}
        public void main(char[][] args) {{ int x; char c; bool b; int[] r = |0|;
        this.t = this; this.a = |this|; {code} }} }}"
    )
}

fn oexpl_main(code: &str) -> String {
    format!(
        "type R {{ R r; }} endtype decl int x, a[1], f(int x); R r; enddecl
        int f(int x) {{ begin return x; end }}
        int main() {{ begin r = alloc(); r.r = r; {code} return 0; end }}"
    )
}

#[track_caller]
fn assert_has(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "no {phrase:?} in:\n{text}");
    }
}

#[test]
fn the_ending_or_the_flag_picks_the_language() {
    let folder = Folder::with("a.txt", "write(1);")
        .and("B.EXPL", "write(2);")
        .and("c.expl", dice_main("print(3);"));
    folder.epsc(&["run", "a.txt"]).assert_fails(1, "a.txt:1");
    folder
        .epsc(&["run", "--lang", "oexpl", "a.txt"])
        .assert_prints("1\n");
    folder
        .epsc(&["check", "--lang", "expl", "a.txt"])
        .assert_prints("");
    folder.epsc(&["run", "B.EXPL"]).assert_prints("2\n");
    folder
        .epsc(&["run", "--lang", "dice", "c.expl"])
        .assert_prints("3");
    folder
        .epsc(&["--lang", "java", "a.txt"])
        .assert_fails(2, "dice");
}

#[test]
fn every_tool_shows_the_source_and_its_names() {
    let folder = Folder::with("p.dice", DICE).and("p.expl", OEXPL);
    for (file, line, ty) in [
        ("p.dice", "return meals[2];", "int[]"),
        ("p.expl", "return 6 / meals;", "int[2][3]"),
    ] {
        let emitted = |stage| folder.epsc(&["-O0", "--emit", stage, file]).stdout;
        assert_has(&emitted("tokens"), &["Name           meals"]);
        assert_has(&emitted("syntax"), &["ClassDecl at", "ReturnStmt at"]);
        assert_has(&emitted("typed"), &["Pet.feed", ty]);
        assert_has(&emitted("ir"), &["Pet.feed"]);
        folder.epsc(&["-O0", file]).assert_prints("");
        assert_has(
            &folder.listing("p.epb", &Default::default()),
            &["Pet.feed", line],
        );
        let ended = folder.epsc(&["run", "--visualize", "page.html", file]);
        assert_eq!(ended.status, Some(70));
        assert_has(&ended.stderr, &[line, &format!("Pet.feed at {file}:")]);
        assert_has(
            &String::from_utf8(folder.read("page.html")).unwrap(),
            &["Pet.feed", "Rex", line],
        );
    }
}

#[test]
fn the_debugger_shows_objects_arrays_and_text() {
    let folder = Folder::with("p.dice", DICE).and("p.expl", OEXPL);
    let session = |file, commands| {
        let ended = folder.epsc_reading(&["run", "--debug", file], commands);
        ended.stdout + &ended.stderr
    };
    let commands =
        "break Pet.feed\ncontinue\nprint meals\nprint this.name\nprint 100 + this.name.length\n";
    assert_has(&session("p.dice", commands), &["{4, 5}", "\"Rex\"", "103"]);
    let commands = "break 6\ncontinue\nprint self.name\nprint grid\n";
    assert_has(
        &session("p.expl", commands),
        &["\"Rex\"", "{{0, 0, 0}, {0, 0, 0}}"],
    );
}

#[test]
fn an_include_is_sought_here_then_beside_its_file_then_in_given_folders() {
    let class =
        |name, place| format!("class {name} {{ constructor() {{ print(\"{place} \"); }} }}");
    let includes = r#"include("a.dice"); include("b.dice"); include("c.dice");"#;
    let folder = Folder::with(
        "src/p.dice",
        includes.to_owned() + &dice_main("A(); B(); C();"),
    )
    .and("a.dice", class("A", "here"))
    .and("src/a.dice", class("A", "beside"))
    .and("src/b.dice", class("B", "beside"))
    .and("lib/b.dice", class("B", "given"))
    .and("lib/c.dice", class("C", "given"));
    folder
        .epsc(&["run", "-I", "lib", "src/p.dice"])
        .assert_prints("here beside given ");
    folder
        .epsc(&["check", "--confine-links", "-I", "lib", "src/p.dice"])
        .assert_fails(1, "confined");
    let folder = folder.and("lib/c.dice", class("C", "") + &class("T", ""));
    folder
        .epsc(&["check", "-I", "lib", "src/p.dice"])
        .assert_fails(1, "`T` is declared twice");
}

#[test]
fn the_limits_hold_for_descriptors() {
    let code = r#"x = open("out", 65); print(x); while (x > 0) write(x, "0123456789", 10);"#;
    let folder = Folder::with("p.dice", dice_main(code));
    folder
        .epsc(&["run", "--no-files", "p.dice"])
        .assert_prints("-1");
    assert_eq!(folder.names(), ["p.dice"]);
    let ended = folder.epsc(&["run", "--max-output", "26", "p.dice"]);
    assert_has(&ended.stderr, &["output"]);
    assert_eq!(folder.read("out").len(), 25);
    let code = r#"while (open("out", 0) > 0) x++; print(x);"#;
    folder
        .and("p.dice", dice_main(code))
        .epsc(&["run", "p.dice"])
        .assert_prints("64");
}

#[test]
fn input_may_have_windows_line_ends_and_no_last_one() {
    let program =
        "decl int n; str s; enddecl read(n); read(s); write(s); read(s); write(s); write(n);";
    let ended =
        Folder::with("p.expl", program).epsc_reading(&["run", "p.expl"], "12 \r\none\r\ntwo");
    ended.assert_prints("one\ntwo\n12\n");
}

/// The text before, the part that repeats, the middle, the part that closes, and the text after.
type Shape = [&'static str; 5];

const DICE_NESTING: [Shape; 10] = [
    ["x = ", "(", "x", ")", ";"],
    ["x = ", "- ", "x", "", ";"],
    ["", "x = ", "x", "", ";"],
    ["x = ", "r[", "x", "]", ";"],
    ["", "|", "x", "|", ";"],
    ["new int", "[1]", "", "", ";"],
    ["int", "[]", " deep", "", ";"],
    ["", "{", "", "}", ""],
    ["", "if (b) ", ";", "", ""],
    ["", "while (b) ", ";", "", ""],
];
const DICE_CHAINS: [Shape; 5] = [
    ["c = c", " + 1", "", "", ";"],
    ["b = b", " or b", "", "", ";"],
    ["this", ".t", "", "", ";"],
    ["this", ".a[0]", "", "", ";"],
    ["this", ".f()", "", "", ";"],
];
const OEXPL_NESTING: [Shape; 7] = [
    ["x = ", "(", "x", ")", ";"],
    ["x = ", "- ", "x", "", ";"],
    ["x = ", "a[", "x", "]", ";"],
    ["x = ", "f(", "x", ")", ";"],
    ["if ", "not ", "x > 0", "", " then endif;"],
    ["", "if x > 0 then else ", "", "endif; ", ""],
    ["", "while x > 0 do ", "", "endwhile; ", ""],
];
const OEXPL_CHAINS: [Shape; 3] = [
    ["x = x", " + x", "", "", ";"],
    ["if x > 0", " or x > 1", "", "", " then endif;"],
    ["r = r", ".r", "", "", ";"],
];

#[test]
fn deep_programs_run_and_those_past_the_limits_are_refused() {
    let dice = ("p.dice", dice_main as fn(&str) -> String);
    let oexpl = ("p.expl", oexpl_main as fn(&str) -> String);
    for ((file, main), shapes, allowed) in [
        (dice, &DICE_NESTING[..], 990),
        (dice, &DICE_CHAINS, 5_900),
        (oexpl, &OEXPL_NESTING, 990),
        (oexpl, &OEXPL_CHAINS, 11_900),
    ] {
        for [before, open, middle, close, after] in shapes {
            let run = |depth| {
                let code = [
                    before,
                    &*open.repeat(depth),
                    middle,
                    &close.repeat(depth),
                    after,
                ]
                .concat();
                Folder::with(file, main(&code)).epsc(&["run", file])
            };
            run(allowed).assert_prints("");
            let refused = run(100_000);
            refused.assert_fails(1, "E0011");
            assert!(refused.stderr.len() < 2_000, "{}", refused.stderr);
        }
    }
}

#[test]
fn long_flat_programs_are_not_nested() {
    let arms: String = (1..3_000)
        .map(|n| format!("if (x == {n}) print({n}); else "))
        .collect();
    let code = format!("x = |{}2999|[20000]; {arms};", "x, ".repeat(20_000));
    Folder::with("p.dice", dice_main(&code))
        .epsc(&["run", "p.dice"])
        .assert_prints("2999");
}

#[test]
fn overloads_and_generations_are_limited() {
    let overload = |n| format!("public void f(class C{n} c) {{}}\n");
    let unrelated = (0..1_001).map(|n| format!("class C{n} {{}}\n"));
    let overloads = format!(
        "class O {{ {} }}",
        String::from_iter((0..1_001).map(overload))
    );
    let generations = (0..1_001).map(|n| format!("class C{} extends C{n} {{}}\n", n + 1));
    for (classes, phrase) in [
        (String::from_iter(unrelated) + &overloads, "share this name"),
        (String::from_iter(generations) + "class C0 {}", "1000 deep"),
    ] {
        let ended = Folder::with("p.dice", classes + &dice_main("")).epsc(&["check", "p.dice"]);
        ended.assert_fails(1, phrase);
    }
}
