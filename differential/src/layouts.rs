//! Random records, and programs in Epsilon and in C that print their sizes and offsets.

use std::fmt::Write;

use fastrand::Rng;

/// A type as Epsilon and as C spell it.
const PRIMITIVES: [(&str, &str); 10] = [
    ("boolean", "_Bool"),
    ("char", "unsigned char"),
    ("char", "unsigned char"),
    ("int", "int"),
    ("long", "long long"),
    ("float", "float"),
    ("double", "double"),
    ("String", "char *"),
    ("int #", "int *"),
    ("Colour", "enum Colour"),
];

/// The two programs, which must print the same. Each line is a size or an offset.
pub fn programs(seed: u64, records: usize) -> Result<(String, String), std::fmt::Error> {
    let mut random = Rng::with_seed(seed);
    let mut epsilon = String::from("enum Colour\nRed\nend enum\n");
    let mut c = String::from("#include <stddef.h>\n#include <stdio.h>\nenum Colour { Red };\n");
    let (mut epsilon_main, mut c_main) = (String::new(), String::new());
    for id in 0..records {
        writeln!(epsilon, "record R{id}")?;
        writeln!(c, "struct R{id} {{")?;
        writeln!(
            epsilon_main,
            "R{id} #p{id} = new R{id}\nprintln(sizeof(R{id}))"
        )?;
        writeln!(c_main, r#"printf("%zu\n", sizeof(struct R{id}));"#)?;
        for field in 0..random.usize(1..=6) {
            // Records nest within groups of four, which keeps them small.
            let (ours, theirs) = match random.choice(id - id % 4..id) {
                Some(inner) if random.u8(..4) == 0 => {
                    (format!("R{inner}"), format!("struct R{inner}"))
                }
                _ => {
                    let (ours, theirs) = PRIMITIVES[random.usize(..PRIMITIVES.len())];
                    (ours.to_owned(), theirs.to_owned())
                }
            };
            let dimensions = random.usize(..6).saturating_sub(3);
            let sizes: String = (0..dimensions)
                .map(|_| format!("[{}]", random.u8(1..=5)))
                .collect();
            writeln!(epsilon, "{ours} f{field}{sizes}")?;
            writeln!(c, "{theirs} f{field}{sizes};")?;
            writeln!(
                epsilon_main,
                "println((char #) @p{id}->f{field} - (char #) p{id})"
            )?;
            writeln!(
                c_main,
                r#"printf("%zu\n", offsetof(struct R{id}, f{field}));"#
            )?;
        }
        epsilon += "end record\n";
        c += "};\n";
    }
    Ok((
        format!("{epsilon}function main()\n{epsilon_main}end function\n"),
        format!("{c}int main(void) {{\n{c_main}}}\n"),
    ))
}
