//! What each view shows.

use std::io::Write;
use std::process::{Command, Stdio};

use epdis::{Error, Options, View};
use epsilon_bytecode::{Native, Op, Operand};
use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::{ODD, SHAPES, VIEWS, assemble, show, show_with, stripped};

fn only(name: &str) -> Option<String> {
    Some(name.to_owned())
}

#[test]
fn listing() {
    assert_snapshot!(show(&assemble(SHAPES), View::Listing));
}

#[test]
fn stripped_listing_with_bytes() {
    assert_snapshot!(show_with(&stripped(assemble(SHAPES)), |options| {
        (options.function, options.bytes) = (only("main"), true);
    }));
}

#[test]
fn a_record_keeps_the_name_that_its_reference_shares() {
    let source = "type Point = { x: int }
        first(all: Point[]): int { return all[0].x }
        main() { println(toString(first({Point(x = 1)}))) }";
    let mut options = epsc::Options::default();
    options.optimise = false;
    let module = epsc::compile_source("p.evo", source, &options)
        .module
        .unwrap();
    let listing = show(&module, View::Listing);
    let kind_of = |symbol| {
        let mut rows = listing.lines().map(str::split_whitespace);
        rows.find_map(|mut row| (row.next()? == symbol).then(|| row.last())?)
    };
    assert_eq!(kind_of("Point"), Some("record"));
    assert_eq!(kind_of("Point'2"), Some("reference"));
}

#[test]
fn layout() {
    assert_snapshot!(show(&assemble(SHAPES), View::Layout));
}

#[test]
fn fields_that_were_stripped_are_not_called_padding() {
    let module = assemble("debug none\nrecord r size 8\nend\nfunction main\nreturn\nend");
    let layout = show(&module, View::Layout);
    assert!(
        layout.contains("(stripped)") && !layout.contains("padding"),
        "{layout}"
    );
}

#[test]
fn a_class_that_only_names_a_fault_takes_one_line() {
    let text = "record Base size 4\nend\nclass Base\nend\nfunction main\nreturn\nend\n\
        record Same size 4\nend\nclass Same extends Base\nend\nfault Io class Same\n\
        record Wider size 8\nend\nclass Wider extends Base\nend\nfault Format class Wider";
    let module = assemble(text);
    let views = show(&module, View::Listing) + &show(&module, View::Layout);
    assert_eq!(views.matches("Same").count(), 1, "{views}");
    assert_eq!(
        views.matches("class Wider extends Base").count(),
        2,
        "{views}"
    );
}

#[test]
fn assembly() {
    assert_snapshot!(show(&assemble(ODD), View::Assembly));
}

#[test]
fn graph() {
    assert_snapshot!(show_with(&assemble(SHAPES), |options| {
        (options.function, options.view) = (only("main"), View::Graph);
    }));
}

#[test]
fn explanations() {
    let explained =
        ["switch", "load.u8", "call", "printf"].map(|name| epdis::explain(name).unwrap());
    assert_snapshot!(explained.join("\n"));
    let names = Op::ALL
        .iter()
        .map(|op| op.name())
        .chain(Native::ALL.iter().map(|native| native.name()));
    for name in names {
        assert!(
            epdis::explain(name).is_some_and(|text| text.contains(name)),
            "{name}"
        );
    }
}

#[test]
fn a_function_is_found_with_or_without_its_class() {
    let module = assemble(SHAPES);
    let headings = |name| {
        let listing = show_with(&module, |options| options.function = only(name));
        let names = listing
            .lines()
            .filter_map(|line| line.strip_prefix("function ")?.split(' ').next());
        names.collect::<Vec<_>>().join(" ")
    };
    assert_eq!(headings("area"), "Shape.area Square.area");
    assert_eq!(headings("Square.area"), "Square.area");
    assert_eq!(headings("total"), "total total'2");
    assert_eq!(headings("total'2"), "total'2");
}

#[test]
fn colour_changes_nothing_else() {
    let module = assemble(SHAPES);
    let coloured = show_with(&module, |options| options.colour = true);
    assert!(coloured.contains("\x1b[1mjump\x1b[0m"));
    assert_eq!(
        anstream::adapter::strip_str(&coloured).to_string(),
        show(&module, View::Listing)
    );
}

#[test]
fn no_view_passes_control_characters_on() {
    for view in VIEWS {
        let text = show(&assemble(ODD), view);
        assert!(
            !text.contains(|c: char| c.is_control() && c != '\n'),
            "{view:?}"
        );
    }
}

#[test]
fn json_holds_the_tables_and_the_code() {
    let parse = |text| serde_json::from_str::<Value>(&show(&assemble(text), View::Json)).unwrap();
    let shapes = parse(SHAPES);
    assert_eq!(
        shapes["classes"][1]["vtable"][0],
        json!({"function": 1, "origin": "overridden"})
    );
    assert_eq!(shapes["globals"][0]["data"], "03000000ffffffff");
    let index = json!({"register": 2, "scale": 4, "limit": 4});
    let load = json!({
        "op": "load.i32",
        "results": [3],
        "operands": [{"address": {"base": {"global": 0}, "index": index, "offset": 0}}],
        "text": "r3 = load.i32 [@marks + r2(i)*4 limit 4]",
        "bytes": "610301011304",
        "position": {"file": 0, "line": 5, "start": 104, "end": 112, "inlined": null},
    });
    assert_eq!(shapes["functions"][3]["code"][3], load);
    assert_eq!(shapes["functions"][6]["handlers"][2]["action"], "terminate");
    assert_eq!(
        parse(ODD)["functions"][0]["name"],
        assemble(ODD).functions[0].name
    );
}

#[test]
fn invalid_code_is_listed_with_its_mistake() {
    let mut module = assemble(SHAPES);
    module.functions[3].code[6].operands[0] = Operand::Label(99);
    let mut out = Vec::new();
    let outcome = epdis::write(&module, &Options::default(), &mut out);
    assert!(matches!(outcome, Err(Error::Invalid(_))));
    let listing = String::from_utf8(out).unwrap();
    assert!(
        listing.contains("L99  <-- there is no instruction 99\n"),
        "{listing}"
    );
}

/// The picture of a module's graph, or `None` without Graphviz.
fn draw(text: &str) -> Option<String> {
    let mut dot = Command::new("dot");
    dot.arg("-Tsvg")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = dot.spawn().ok()?;
    child
        .stdin
        .take()?
        .write_all(show(&assemble(text), View::Graph).as_bytes())
        .unwrap();
    let output = child.wait_with_output().unwrap();
    let complaints = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success() && !complaints.contains("Warning"),
        "{complaints}"
    );
    Some(String::from_utf8(output.stdout).unwrap())
}

#[test]
fn dot_accepts_the_graphs_and_text_stays_text() {
    let Some(shapes) = draw(SHAPES) else {
        return eprintln!("skipped: Graphviz's dot is not installed");
    };
    assert!(shapes.contains(">catch Shape</text>") && shapes.contains(">0, 2</text>"));
    let odd = draw(ODD).unwrap();
    assert!(
        odd.contains(r"; &quot;\l &lt;/script&gt; \x1b[2J\x07 &amp;lt;</text>"),
        "{odd}"
    );
    assert_eq!(odd.matches("class=\"edge\"").count(), 1);
    let long = format!(
        "function main\n{}return\nend",
        "r0 = move 123456789\n".repeat(2000)
    );
    assert!(draw(&long).is_some());
}
