//! `epsc lsp`, over its standard streams.

mod client;

use serde_json::{Value, json};

use crate::{Folder, HELLO};
use client::{Editor, edited, range};

const SHAPES: &str = "\
define SIDES 4
enum Colour
    Red, Green
end enum
class Shape
    static int made
    private int secret
    double scale
    constructor Shape(double scale)
        this->scale = scale
    end constructor
    // In square metres.
    function area() as double
        return 0
    end function
end class
class Square extends Shape
    constructor Square()
        parent->Shape(1.0)
    end constructor
    function area() as double
        return scale * SIDES
    end function
end class
function main()
    Shape #shape = new Square()
    long rows[3]
    String text
    for int i = 0 to 2
        rows[i] = Green
    next i
    println(shape->area() + text.length() + Shape::made + rows.length)
end function
";

fn strings<'a>(list: &'a Value, key: &str) -> Vec<&'a str> {
    list.as_array()
        .unwrap()
        .iter()
        .map(|it| it[key].as_str().unwrap())
        .collect()
}

#[test]
fn diagnostics_follow_each_edit() {
    let mut editor =
        Editor::with("function main()\r\n    int total\r\n    println(totl)\r\nend function\r\n");
    let found = editor.diagnostics("main.eps");
    assert_eq!(
        (found.len(), &found[0]["code"], &found[0]["range"]),
        (1, &json!("E0201"), &range(2, 12, 16))
    );
    editor.change(
        "main.eps",
        json!({ "range": range(2, 15, 15), "text": "a" }),
    );
    assert!(editor.diagnostics("main.eps").is_empty());
    editor.change(
        "main.eps",
        json!({ "text": "function main()\n    int idle\nend function\n" }),
    );
    assert_eq!(editor.diagnostics("main.eps")[0]["severity"], 2);
    editor.notify(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": editor.uri("main.eps") } }),
    );
    assert!(editor.diagnostics("main.eps").is_empty());
}

#[test]
fn a_module_needs_no_main_but_a_wrong_one_is_marked() {
    let mut client = Editor::start(Folder::with("m.evo", ""), json!({}));
    client.open("m.evo", "one(): int { return true }\n");
    assert_eq!(client.diagnostics("m.evo").len(), 1);
    client.open("p.evo", "main(n: int) { }\n");
    assert_eq!(client.diagnostics("p.evo")[0]["code"], "E0213");
}

#[test]
fn columns_count_in_the_agreed_encoding() {
    // Eight bytes, a quote, two letters, a quote and ` + ` come before the name.
    for (offered, start) in [
        (json!(null), 16),
        (json!(["utf-8"]), 19),
        (json!(["other", "utf-32"]), 15),
    ] {
        let capabilities = json!({ "general": { "positionEncodings": offered } });
        let mut editor = Editor::start(Folder::with("main.eps", ""), capabilities);
        editor.open(
            "main.eps",
            "function main()\nprintln(\"é😀\" + x)\nend function\n",
        );
        assert_eq!(
            editor.diagnostics("main.eps")[0]["range"],
            range(1, start, start + 1)
        );
        editor.change(
            "main.eps",
            json!({ "range": range(1, start, start + 1), "text": "1" }),
        );
        assert!(editor.diagnostics("main.eps").is_empty());
    }
}

#[test]
fn a_quick_fix_mends_one_line_or_all() {
    let text = "function main()\n    println(1);\n    println(2);\nend function\n";
    let mut editor = Editor::with(text);
    let (actions, uri) = (
        editor.about("codeAction", "|println(1)"),
        editor.uri("main.eps"),
    );
    let after = |index: usize| edited(text, &actions[index]["edit"]["changes"][&uri]);
    assert_eq!(
        [after(0), after(1)],
        [text.replacen(';', "", 1), text.replace(';', "")]
    );
}

#[test]
fn hover_gives_the_declaration_its_comment_and_its_size() {
    let mut editor = Editor::with(SHAPES);
    for (context, code, size) in [
        ("ro|ws[i]", "long rows[3]", "\n24 bytes"),
        ("shape|->area", "Shape #shape", "\n8 bytes"),
        (
            "->|area",
            "// In square metres.\nfunction Shape::area() as double",
            "",
        ),
        ("new Sq|uare", "class Square extends Shape", "\n16 bytes"),
        ("= Gr|een", "const Colour Green = 1", "\n4 bytes"),
        ("* SI|DES", "define SIDES 4", ""),
        ("text.len|gth", "function length() as int", ""),
    ] {
        assert_eq!(
            editor.about("hover", context)["contents"]["value"],
            format!("```epsilon\n{code}\n```{size}")
        );
    }
    assert_eq!(editor.about("hover", "ret|urn"), Value::Null);
    let mut editor = Editor::with(&SHAPES.replace("->area()", "->area(1)"));
    assert!(
        editor
            .about("hover", "->|area")
            .to_string()
            .contains("area() as double")
    );
}

#[test]
fn definitions_and_references_tell_equal_names_apart() {
    let mut editor = Editor::with(SHAPES);
    assert_eq!(
        editor.about("definition", "this->sc|ale")["range"],
        range(7, 11, 16)
    );
    assert_eq!(
        editor.about("definition", "= sc|ale")["range"],
        range(8, 29, 34)
    );
    let found = editor.about("references", "return sc|ale");
    let lines: Vec<_> = found
        .as_array()
        .unwrap()
        .iter()
        .map(|it| &it["range"]["start"]["line"])
        .collect();
    assert_eq!(lines, [7, 9, 21]);
}

#[test]
fn renaming_reaches_constructors_overrides_defines_and_next() {
    let mut editor = Editor::with(SHAPES);
    for (context, new, expected) in [
        ("class Sh|ape", "Form", SHAPES.replace("Shape", "Form")),
        ("->ar|ea", "size", SHAPES.replace("area", "size")),
        ("* SI|DES", "EDGES", SHAPES.replace("SIDES", "EDGES")),
        (
            "[|i]",
            "k",
            SHAPES
                .replace("int i", "int k")
                .replace("[i]", "[k]")
                .replace("next i", "next k"),
        ),
    ] {
        let edit = editor
            .ask("rename", "main.eps", context, json!({ "newName": new }))
            .unwrap();
        assert_eq!(
            edited(SHAPES, &edit["changes"][editor.uri("main.eps")]),
            expected
        );
    }
}

#[test]
fn a_renaming_that_would_change_the_program_is_refused() {
    let mut editor = Editor::with(SHAPES);
    for (context, new, reason) in [
        ("[|i]", "while", "keyword"),
        ("[|i]", "2x", "a name is a letter"),
        ("long ro|ws", "TEXT", "already declared"),
        ("[|i]", "Green", "would hide"),
        ("print|ln", "say", "library"),
        ("ma|in()", "start", "starts in `main`"),
    ] {
        let refusal = editor
            .ask("rename", "main.eps", context, json!({ "newName": new }))
            .unwrap_err();
        assert!(refusal.contains(reason), "{refusal}");
    }
}

#[test]
fn completion_offers_what_can_stand_there() {
    let offered = |typed: &str| {
        let text = SHAPES.replace("    next i\n", &format!("    next i\n    {typed}\n"));
        let items = Editor::with(&text).about("completion", &format!("next i\n    {typed}|"));
        strings(&items, "label").join(" ")
    };
    assert_eq!(offered("shape->"), "made scale area");
    assert_eq!(offered("if 1 < shape->sc"), "made scale area");
    assert_eq!(offered("Shape::"), "made");
    assert_eq!(offered("println(rows."), "length");
    assert!(offered("text.trim().").starts_with("length isEmpty "));
    let names = offered("ro");
    assert!(
        names.starts_with("text rows shape Red Green main printf "),
        "{names}"
    );
    assert!(names.contains(" Square ") && names.contains(" SIDES ") && names.contains(" while "));
    assert!(!names.contains(" i ") && !names.contains(" sqrt "));
    assert_eq!(
        [offered("// shape->"), offered("text = \"ro"), offered("1.")],
        ["", "", ""]
    );
}

#[test]
fn symbols_are_nested() {
    let symbols = Editor::with(SHAPES).about("documentSymbol", "|");
    assert_eq!(
        strings(&symbols, "name"),
        ["Colour", "Shape", "Square", "main"]
    );
    assert_eq!(
        strings(&symbols[1]["children"], "name"),
        ["made", "secret", "scale", "Shape", "area"]
    );
    assert_eq!(symbols[1]["children"][3]["detail"], "(double scale)");
}

#[test]
fn formatting_edits_only_a_file_that_parses() {
    let untidy = HELLO.replace("    ", "");
    assert_eq!(
        edited(&untidy, &Editor::with(&untidy).about("formatting", "|")),
        HELLO
    );
    assert_eq!(
        Editor::with("function  main(\n").about("formatting", "|"),
        json!([])
    );
}

#[test]
fn links_are_followed_both_ways_and_unsaved_text_counts() {
    let main = "link \"my lib/util\"\nfunction main()\n    println(twice(base()))\nend function\nfunction base() as int\n    return 1\nend function\n";
    let util = "function twice(int n) as int\n    return n * base()\nend function\n";
    let mut editor = Editor::start(
        Folder::with("main.eps", main).and("my lib/util.eps", util),
        json!({}),
    );
    let (main_uri, util_uri) = (editor.uri("main.eps"), editor.uri("my lib/util.eps"));

    // Alone it would lack `base` and `main`.
    editor.open("my lib/util.eps", util);
    assert!(editor.diagnostics("my lib/util.eps").is_empty());
    let edit = editor
        .ask(
            "rename",
            "my lib/util.eps",
            "tw|ice",
            json!({ "newName": "scaled" }),
        )
        .unwrap();
    assert_eq!(
        edited(main, &edit["changes"][&main_uri]),
        main.replace("twice", "scaled")
    );

    editor.open("main.eps", main);
    assert_eq!(
        editor.about("definition", "tw|ice"),
        json!({ "uri": util_uri, "range": range(0, 9, 14) })
    );
    assert_eq!(editor.about("definition", "ut|il")["uri"], util_uri);
    editor.change(
        "my lib/util.eps",
        json!({ "text": util.replace("twice", "other") }),
    );
    assert_eq!(editor.diagnostics("main.eps")[0]["code"], "E0203");
}

#[test]
fn every_request_is_answered_while_a_program_is_typed() {
    let mut editor = Editor::with("");
    for end in (0..SHAPES.len()).step_by(7) {
        let typed = &SHAPES[..end];
        editor.open("main.eps", typed);
        for method in [
            "completion",
            "hover",
            "references",
            "documentSymbol",
            "codeAction",
            "formatting",
        ] {
            editor.about(method, &format!("{typed}|"));
        }
    }
}

#[test]
fn bad_messages_are_refused_and_the_server_ends_when_told() {
    let mut editor = Editor::with(HELLO);
    editor.notify("textDocument/didChange", json!({ "textDocument": 3 }));
    assert!(
        editor
            .request("textDocument/hover", json!({}))
            .unwrap_err()
            .contains("malformed")
    );
    let far = json!({ "textDocument": { "uri": editor.uri("main.eps") }, "position": { "line": 99, "character": 99 } });
    assert_eq!(editor.request("textDocument/hover", far), Ok(Value::Null));
    assert_eq!(editor.request("shutdown", Value::Null), Ok(Value::Null));
    editor.notify("exit", Value::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));

    let mut editor = Editor::with(HELLO);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(1));
}
