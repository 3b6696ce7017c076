//! Source files as editors save them.

use crate::Folder;

const ACCENTED: &str = "function main()\n    println(\"é€\" +\u{a0}\"é\".length())\nend function\n";

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}")
        .encode_utf16()
        .flat_map(to_bytes)
        .collect()
}

#[test]
fn every_encoding_reads_alike_also_when_linked() {
    let encodings = [
        ACCENTED.into(),
        format!("\u{feff}{ACCENTED}").into_bytes(),
        utf16(ACCENTED, u16::to_le_bytes),
        utf16(ACCENTED, u16::to_be_bytes),
        b"function main()\n    println(\"\xe9\x80\" +\xa0\"\xe9\".length())\nend function\n".into(),
    ];
    for bytes in encodings {
        let folder = Folder::with("p.eps", bytes).and("linker.eps", "link \"p\"");
        folder.epsc(&["run", "p.eps"]).assert_prints("é€2\n");
        folder.epsc(&["run", "linker.eps"]).assert_prints("é€2\n");
    }
}

#[test]
fn every_line_ending_continues_and_counts_alike() {
    let lines = [
        "function main() // note",
        "int n = 1 + _",
        "2 /* one",
        "two */",
        "println(n)",
        "n /= n - 3",
        "end function",
    ];
    for ending in ["\n", "\r\n", "\r"] {
        let text = lines.join(ending);
        let ended = Folder::with("p.eps", &text).epsc(&["run", "p.eps"]);
        assert_eq!(ended.stdout, "3\n");
        ended.assert_fails(70, "p.eps:6:");
        Folder::with("p.eps", text.replace("(n)", "(m)"))
            .epsc(&["p.eps"])
            .assert_fails(1, "p.eps:5:9");
    }
}

#[test]
fn the_style_of_the_language_authors_compiles() {
    let source = "link io\r\ndefine TIMES 2\r\n\r\nclass Main\r\n\tfunction main() as int\r\n\t\t\
                  printf(\"%d times\", TIMES)\r\n\t\treturn 0\r\n\tend function\r\nend class";
    let folder = Folder::with("sample.epsilon", source);
    folder
        .epsc(&["run", "sample.epsilon"])
        .assert_prints("2 times");
    folder.epsc(&["sample.epsilon"]).assert_prints("");
    assert_eq!(folder.names(), ["sample.epb", "sample.epsilon"]);
}
