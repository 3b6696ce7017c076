//! Long programs for timing compilers.

use std::io::{Result, Write};

/// Ten lines a function. Each calls an earlier one, so that none can be dropped unread.
pub fn many_functions(out: &mut dyn Write, lines: usize) -> Result<()> {
    let last = lines / 10;
    writeln!(
        out,
        "function f0(int a, int b) as int\n    return a + b\nend function"
    )?;
    for n in 1..=last {
        let earlier = n - 1;
        writeln!(
            out,
            "function f{n}(int a, int b) as int
    int sum = a * {n}
    for int i = 1 to b
        sum = sum + i % 7
    next
    if sum > {earlier} then
        sum = sum - f{earlier}(b, a)
    end if
    return sum
end function"
        )?;
    }
    writeln!(
        out,
        "function main()\n    println(f{last}(getchar(), 2))\nend function"
    )
}

/// The program of [`many_functions`] in Lua.
pub fn many_functions_in_lua(out: &mut dyn Write, lines: usize) -> Result<()> {
    let last = lines / 10;
    writeln!(out, "function f0(a, b)\n    return a + b\nend")?;
    for n in 1..=last {
        let earlier = n - 1;
        writeln!(
            out,
            "function f{n}(a, b)
    local sum = a * {n}
    for i = 1, b do
        sum = sum + i % 7
    end
    if sum > {earlier} then
        sum = sum - f{earlier}(b, a)
    end
    return sum
end"
        )?;
    }
    writeln!(out, "print(f{last}(io.read(1):byte(), 2))")
}

/// All the lines in `main`, working on input so that none can be folded away.
pub fn one_function(out: &mut dyn Write, lines: usize) -> Result<()> {
    writeln!(out, "function main()\n    int a = getchar(), b = getchar()")?;
    for n in 1..=lines / 10 {
        writeln!(
            out,
            "    int sum{n} = a * {n}
    for int i = 1 to b
        sum{n} = sum{n} + i % 7
    next
    if sum{n} > {n} then
        a = sum{n} - b
    else
        b = sum{n} % 5
    end if
    a = a + b"
        )?;
    }
    writeln!(out, "    println(a)\nend function")
}
