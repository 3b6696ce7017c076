//! Scripted sessions of `epsc run --debug`.

use super::Folder;

pub const FACTORIAL: &str = "\
int calls
function factorial(int n) as int
    calls += 1
    if n == 1 then
        return 1
    end if
    return n * factorial(n - 1)
end function
function main() as int
    int result = factorial(3)
    println(result)
    return 3
end function
";

pub const ENDLESS: &str = "function main()\n    int turns\n    while true\n        turns += 1\n    end while\nend function\n";

const VALUES: &str = r#"record Node
    int key
    Node #next
end record
class Animal
    String name
    function legs() as int
        return 4
    end function
end class
class Bird extends Animal
    float span
    function legs() as int
        return 2
    end function
end class
function main()
    Node last, first
    first.key = 1
    first.next = @last
    last.key = 258
    Node #p = @first
    int a[] = {5, 6, 7, 8}
    char word[8] = "hi"
    hash double prices
    prices["tea"] = 1.5
    Bird #bird = new Bird()
    bird->name = "kiwi\n"
    bird->span = 0.1
    Animal #pet = bird
    int k = 1, K2 = pet->legs()
    delete bird
    println(pet->name)
end function
"#;

/// Each command with a phrase that its reply must have, or must lack if the phrase starts with `!`.
#[track_caller]
fn converse(folder: &Folder, arguments: &[&str], script: &[(&str, &str)]) -> super::Ended {
    let commands: String = script
        .iter()
        .map(|(command, _)| format!("{command}\n"))
        .collect();
    let ended = folder.epsc_reading(&[&["run", "--debug"], arguments].concat(), &commands);
    let replies: Vec<&str> = ended.stdout.split("(debug) ").skip(1).collect();
    assert_eq!(replies.len(), script.len() + 1, "{ended:?}");
    for ((command, phrase), reply) in script.iter().zip(replies) {
        let reply = reply.split_once('\n').unwrap().1;
        let fits = phrase
            .strip_prefix('!')
            .map_or(reply.contains(phrase), |absent| !reply.contains(absent));
        assert!(
            fits,
            "`{command}` should give {phrase:?}, but gave:\n{reply}"
        );
    }
    ended
}

#[track_caller]
fn debug(source: &str, script: &[(&str, &str)]) -> super::Ended {
    converse(&Folder::with("a.eps", source), &["a.eps"], script)
}

#[test]
fn steps_into_over_and_out_of_calls() {
    let ended = debug(
        FACTORIAL,
        &[
            ("step", "factorial(n = 3) at a.eps:3"),
            ("next 2", "7 |     return n *"),
            ("s", "factorial(n = 2) at a.eps:3"),
            (
                "bt",
                "#0 factorial(n = 2) at a.eps:3\n  #1 factorial(n = 3) at a.eps:7\n  #2 main() at a.eps:10",
            ),
            ("up", "#1 factorial(n = 3)"),
            ("p n", "n = 3"),
            ("down", "#0 factorial(n = 2)"),
            ("finish", "returned 2\nfactorial(n = 3) at a.eps:7"),
            ("globals", "calls = 3"),
            ("next", "main() at a.eps:11"),
            ("", "6\n>   12 |"),
            ("continue", "ended with status 3"),
            ("step", "error: the program has ended"),
        ],
    );
    assert_eq!(ended.status, Some(3));
}

#[test]
fn breaks_by_line_function_and_condition() {
    debug(
        FACTORIAL,
        &[
            (
                "break FACTORIAL if n < 3",
                "breakpoint 1: factorial if n < 3",
            ),
            ("b a.eps:6", "breakpoint 2: a.eps:7"),
            ("c", "factorial(n = 3) at a.eps:7"),
            ("c", "factorial(n = 2) at a.eps:3"),
            ("delete 2", "deleted breakpoint 2"),
            ("c", "factorial(n = 1) at a.eps:3"),
            ("info", "!breakpoint 2"),
            ("b 99", "error: there is no code at or after a.eps:99"),
            ("b nothing", "error: there is no function `nothing`"),
            ("b b.eps:1", "error: the program has no file `b.eps`"),
        ],
    );
}

#[test]
fn a_watch_keeps_to_its_own_call_and_survives_going_back() {
    debug(
        FACTORIAL,
        &[
            ("watch missing", "error: there is no variable `missing`"),
            ("watch calls", "watch 1"),
            ("c", "calls changed from 0 to 1 at a.eps:3"),
            ("watch n", "watch 2"),
            ("c", "!watch 2"),
            ("back", "factorial(n = 2) at a.eps:3"),
            ("c", "calls changed from 1 to 2"),
        ],
    );
}

#[test]
fn prints_every_kind_of_value() {
    debug(
        VALUES,
        &[
            ("b 32", "a.eps:32"),
            ("c", "delete bird"),
            ("p p->next->key", "= 258\n"),
            ("p P.Next.KEY", "= 258\n"),
            ("p (#p).key + a[3] * 2 - (*p).key", "= 16\n"),
            ("p last", "= Node {key = 258, next = NULL}\n"),
            ("p p->next == @last && p != NULL", "= true\n"),
            ("p a", "= {5, 6, 7, 8}\n"),
            ("p a[a.length - k]", "= 8\n"),
            ("p word", "= \"hi\"\n"),
            ("p word[1]", "= 'i'\n"),
            ("p prices", "= {\"tea\": 1.5}\n"),
            ("p prices[\"tea\"] / 2", "= 0.75\n"),
            ("p #pet", "= Bird {name = \"kiwi\\n\", span = 0.1}\n"),
            ("p pet->span", "= 0.1\n"),
            ("x last 4", "  02 01 00 00  "),
            (
                "x a, 100",
                "05 00 00 00 06 00 00 00 07 00 00 00 08 00 00 00  ................\n(only 16 bytes",
            ),
            ("registers", "0000000000000002  K2 = 2"),
        ],
    );
}

#[test]
fn an_address_counts_in_elements_as_a_pointer_does() {
    debug(
        VALUES,
        &[
            ("b 32", ""),
            ("c", ""),
            ("p #(@a[0] + 1)", "= 6\n"),
            ("p #(2 + @a[1] - 3)", "= 5\n"),
            ("p (@a[2])[-1]", "= 6\n"),
            ("p @a[3] + 1 - @a[1]", "= 3\n"),
            ("p p + 1 - @first", "= 1\n"),
            ("p 1 + p == @first + 1", "= true\n"),
            ("p #(@a[3] + 1)", "error: this lies outside"),
            ("p @a[0] - 1", "error: this lies outside"),
            ("p p + @last", "error: pointers cannot be added"),
            ("p 'k' == bird->name[0]", "= true\n"),
        ],
    );
}

#[test]
fn mistaken_commands_are_explained() {
    let deep = format!("p {}1", "(".repeat(100_000));
    debug(
        VALUES,
        &[
            ("back", "error: this is the first line"),
            ("b 32", ""),
            ("c", ""),
            ("p a[4]", "error: index 4 is outside a length of 4"),
            (
                "p last.next->key",
                "error: this reads through a NULL pointer",
            ),
            ("p p->kee", "error: there is no field `kee`, only key, next"),
            ("p prices[\"rum\"]", "error: the hash has no such key"),
            ("p k / 0", "error: 1 / 0 has no value"),
            ("p a[", "error: expected a value at the end"),
            (
                "p pet->legs()",
                "error: the debugger does not call functions",
            ),
            (&deep, "error: this expression is too long"),
            ("x 16", "error: no live block"),
            ("up", "error: there is no such call"),
            ("step x", "error: `x` is not a count"),
            ("jump", "error: there is no command `jump`"),
        ],
    );
}

#[test]
fn stops_at_a_fault_with_the_frame_intact() {
    let ended = debug(
        VALUES,
        &[
            ("c", "uncaught DanglingPointerException"),
            ("p pet", "(dangling)"),
            ("p a[1]", "= 6\n"),
            ("back 2", "32 |     delete bird"),
            ("p pet->name", "kiwi"),
        ],
    );
    assert_eq!(ended.status, Some(70));
}

const COPIER: &str = r#"function main()
    File log = new File("log.txt", "a")
    String line = readLine()
    log.write(line)
    println("read " + line)
    log.close()
end function
"#;

#[test]
fn going_back_replays_input_and_repeats_no_effect() {
    let folder = Folder::with("a.eps", COPIER);
    let script = "next 2\nkiwi\ncontinue\nrestart\nnext 2\nprint line\ncontinue\n";
    let ended = folder.epsc_reading(&["run", "--debug", "a.eps"], script);
    assert!(ended.stdout.contains("line = \"kiwi\""), "{ended:?}");
    assert_eq!(ended.stdout.matches("read kiwi").count(), 1);
    assert_eq!(ended.stdout.matches("ended with status 0").count(), 2);
    assert_eq!(folder.read("log.txt"), b"kiwi");
}

#[test]
fn leaving_from_the_past_loses_no_write() {
    let folder = Folder::with("a.eps", COPIER).and("in.txt", "fig\n");
    converse(
        &folder,
        &["--input", "in.txt", "a.eps"],
        &[("next 3", "5 |"), ("restart", "2 |")],
    );
    assert_eq!(folder.read("log.txt"), b"fig");
}

#[test]
fn limits_stop_a_debugged_program() {
    let folder = Folder::with("a.eps", ENDLESS);
    for limit in ["--max-steps=1000", "--timeout=0.05"] {
        let script = [
            ("c", "limit"),
            ("p turns > 0", "true"),
            ("back", "main()"),
            ("c", "limit"),
        ];
        assert_eq!(
            converse(&folder, &[limit, "a.eps"], &script).status,
            Some(124)
        );
    }
}

#[test]
fn registers_that_were_never_set_are_not_shown() {
    let source = "function main\n    r0 = move 7\n    r1 = add.i32 r0, 1\n    return\nend\n";
    let script = [
        ("s", ""),
        ("registers", "0000000000000007  7\nr1   not set yet"),
        ("p r1", "error: not set yet"),
    ];
    converse(&Folder::with("a.epa", source), &["a.epa"], &script);
}

#[test]
fn a_destructor_starts_afresh_for_each_element() {
    let source = "class Box\n    int id\n    destructor Box()\n        println(id)\n    end destructor\nend class\n\
        function main()\n    Box #boxes = new Box[2]\n    boxes[1].id = 9\n    delete boxes\nend function\n";
    debug(
        source,
        &[
            ("b ~Box", "breakpoint 1"),
            ("c", "a.eps:4"),
            ("p id", "= 9"),
            ("c", "a.eps:4"),
            ("p id", "= 0"),
        ],
    );
}

#[test]
fn references_and_sequences_show_as_what_they_lead_to() {
    let source = include_str!("../../../vm/page/programs/references.epa");
    let script = [
        ("n", "2 | team.name"),
        (
            "p team",
            "= Team {name = null, scores = null, rival = null}\n",
        ),
        ("p team.scores.length", "NULL pointer"),
        ("b 5 if team.name == \"né\"", "breakpoint 1"),
        ("c", "5 | print"),
        (
            "p team",
            "= Team {name = \"né\", scores = {7}, rival = null}\n",
        ),
        ("p team.name[1]", "= 'é'\n"),
        ("p team.name == \"n\"", "= false\n"),
        ("p grid", "= {{7}, {}}\n"),
        ("p grid[0] == team.scores && team.rival == null", "= true\n"),
        ("p grid.length + grid[1].length", "= 2\n"),
        ("p grid[0][1]", "error: index 1 is outside a length of 1"),
    ];
    converse(&Folder::with("a.epa", source), &["a.epa"], &script);
}

#[test]
fn optimised_and_stripped_code_say_what_is_unavailable() {
    // `epsc run --debug` never optimises source, so the compiled file comes back as assembly.
    let compiled = |arguments: &[&str]| {
        let folder = Folder::with("a.eps", FACTORIAL);
        assert_eq!(folder.epsc(arguments).status, Some(0));
        let mut options = epdis::Options::default();
        options.view = epdis::View::Assembly;
        Folder::with("a.epa", folder.listing("a.epb", &options))
    };
    let script = [("locals", "-O0"), ("p result", "compile with -O0")];
    let ended = converse(&compiled(&["a.eps"]), &["a.epa"], &script);
    assert!(ended.stdout.starts_with("note: this program is optimised"));
    let script = [("p calls", "without --strip"), ("c", "6\n")];
    converse(&compiled(&["--strip", "a.eps"]), &["a.epa"], &script);
}

#[test]
fn expressions_are_written_as_in_the_program() {
    let program =
        "class A\nstatic int count = 3\nend class\nfunction main()\nint a[] = {5, 6}, note = 1
String s = \"hey\"\nint #p = a + 1\nprintln(s + #p + A::count + note)\nend function\n";
    let script = [
        ("break 8", ""),
        ("continue", ""),
        ("p A::count", "= 3\n"),
        ("p s[0]", "= 'h'\n"),
        ("p #a + #(a + 1)", "= 11\n"),
        ("p p - a", "= 1\n"),
        ("p note and NOT (p == a) OR 1 / 0", "= true\n"),
    ];
    converse(&Folder::with("p.eps", program), &["p.eps"], &script);
}

#[test]
fn at_a_step_limit_the_backtrace_agrees_with_the_report() {
    let folder = Folder::with("p.eps", ENDLESS);
    for limit in ["20", "21", "22"] {
        let script = [("continue", "limit"), ("backtrace", "main()")];
        let ended = converse(&folder, &["--max-steps", limit, "p.eps"], &script);
        let line_after = |start| ended.stdout.rsplit_once(start).unwrap().1.chars().next();
        assert_eq!(line_after("main at p.eps:"), line_after("main() at p.eps:"));
    }
}
