//! Programs too large to keep as files. Rust works out what they must print.

use std::ops::Range;

use crate::cases::Case;

pub fn all() -> impl Iterator<Item = Case> {
    let programs = [
        ("many_statements", many_statements()),
        ("many_live_locals", many_live_locals()),
        ("many_arguments", many_arguments()),
        ("long_loop_body", long_loop_body()),
        ("dense_switch", switch(1)),
        ("sparse_switch", switch(1_000_003)),
        ("long_global_initialiser", long_initialiser(true)),
        ("long_local_initialiser", long_initialiser(false)),
        ("long_sum", long_sum()),
        ("many_else_if_arms", many_else_if_arms()),
        (
            "returned_records_of_each_size",
            returned_records_of_each_size(),
        ),
        ("nested_blocks", nested_blocks()),
        ("nested_parentheses", nested_parentheses()),
    ];
    programs
        .into_iter()
        .map(|(name, text)| Case::in_memory(format!("generated/{name}"), text))
}

fn join(range: Range<i32>, separator: &str, item: impl Fn(i32) -> String) -> String {
    range.map(item).collect::<Vec<_>>().join(separator)
}

/// `x` is 3, but comes from input so that nothing can be folded away.
fn program(declarations: &str, body: &str, output: impl ToString) -> String {
    let output = output.to_string();
    format!(
        "{declarations}\nfunction main()\nint x = readLine().toInt() // in: 3\n{body}\nend function\n// out: {output}\n"
    )
}

fn mix(value: i32, term: i32) -> i32 {
    value.wrapping_mul(31).wrapping_add(term)
}

fn many_statements() -> String {
    let statements = join(0..5_000, "\n", |n| format!("x = x * 31 + {n}"));
    program(
        "",
        &format!("{statements}\nprintln(x)"),
        (0..5_000).fold(3, mix),
    )
}

fn many_live_locals() -> String {
    let locals = join(0..2_000, "\n", |n| format!("int v{n} = x++ * {n}"));
    let uses = join(0..2_000, "\n", |n| format!("x = x * 31 + v{n}"));
    let expected = (0..2_000).map(|n| (3 + n) * n).fold(2_003, mix);
    program("", &format!("{locals}\n{uses}\nprintln(x)"), expected)
}

fn many_arguments() -> String {
    let parameters = join(0..300, ", ", |n| format!("int p{n}"));
    let uses = join(0..300, "\n", |n| format!("all = all * 31 + p{n}"));
    let arguments = join(0..300, ", ", |n| format!("x * {n}"));
    program(
        &format!("function wide({parameters}) as int\nint all\n{uses}\nreturn all\nend function"),
        &format!("println(wide({arguments}))"),
        (0..300).map(|n| 3 * n).fold(0, mix),
    )
}

fn long_loop_body() -> String {
    let terms = 1_000_000..1_050_000;
    let body = join(terms.clone(), "\n", |n| format!("x = x * 31 + {n}"));
    assert!(body.len() > 1_000_000);
    let expected = terms.clone().chain(terms.clone()).chain(terms).fold(3, mix);
    program(
        "",
        &format!("for int i = 1 to x\n{body}\nnext\nprintln(x)"),
        expected,
    )
}

/// Tries every case of a function that maps `n * stride` to `n * n`, and one miss on each side.
fn lookup(body: &str, count: i32, stride: i32) -> String {
    program(
        &format!("function square(int key) as int\n{body}\nreturn -1\nend function"),
        &format!("for int n = -1 to {count}\nx = x * 31 + square(n * {stride})\nnext\nprintln(x)"),
        [-1].into_iter()
            .chain((0..count).map(|n| n * n))
            .chain([-1])
            .fold(3, mix),
    )
}

fn switch(stride: i32) -> String {
    let cases = join(0..2_000, "\n", |n| {
        format!("case {}: return {}", n * stride, n * n)
    });
    lookup(&format!("switch key\n{cases}\nend switch"), 2_000, stride)
}

fn many_else_if_arms() -> String {
    let arms = join(0..1_000, "\nelse ", |n| {
        format!("if key == {n} then\nreturn {}", n * n)
    });
    lookup(&format!("{arms}\nend if"), 1_000, 1)
}

fn long_initialiser(global: bool) -> String {
    let table = format!(
        "int table[] = {{{}}}",
        join(0..100_000, ", ", |n| (n * 7).to_string())
    );
    let (outside, inside) = if global { (&*table, "") } else { ("", &*table) };
    program(
        outside,
        &format!(
            "{inside}\nfor int i = 0 to table.length - 1\nx = x * 31 + table[i]\nnext\nprintln(x)"
        ),
        (0..100_000).map(|n| n * 7).fold(3, mix),
    )
}

fn long_sum() -> String {
    program(
        "",
        &format!("println({})", join(0..10_000, " + ", |_| "x".into())),
        30_000,
    )
}

/// Each result lands between two guard bytes, which must survive.
fn returned_records_of_each_size() -> String {
    let declarations = join(1..18, "\n", |size| {
        format!(
            "record Bytes{size}
    char data[{size}]
end record
record Guarded{size}
    char before
    Bytes{size} inner
    char after[8]
end record
function fill{size}(int value) as Bytes{size}
    Bytes{size} made
    for int i = 0 to {size} - 1
        made.data[i] = value + i
    next
    return made
end function"
        )
    });
    let body = join(1..18, "\n", |size| {
        format!(
            "Guarded{size} g{size} = {{'<', {{{{0}}}}, \">\"}}
g{size}.inner = fill{size}(x)
printf(\"%c%d%s\", g{size}.before, g{size}.inner.data[{size} - 1], g{size}.after)"
        )
    });
    program(
        &declarations,
        &body,
        join(1..18, "", |size| format!("<{}>", size + 2)),
    )
}

fn nested_blocks() -> String {
    let body = "if x++ > 0 then\n".repeat(200) + "println(x)\n" + &"end if\n".repeat(200);
    program("", &body, 203)
}

fn nested_parentheses() -> String {
    program(
        "",
        &format!("println({}x{})", "(x + ".repeat(200), ")".repeat(200)),
        603,
    )
}
