//! `epsc fmt`.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use crate::{Ended, Folder, HELLO};

const UNTIDY: &str = "FUNCTION main ( )\nprintln( \"hello\" )  \n  End   Function";

#[track_caller]
fn assert_formats(before: impl AsRef<[u8]>, after: impl AsRef<[u8]>) {
    let folder = Folder::with("a.eps", before);
    for _ in 0..2 {
        folder.epsc(&["fmt", "a.eps"]).assert_prints("");
        let found = folder.read("a.eps");
        assert!(
            found == after.as_ref(),
            "{}",
            String::from_utf8_lossy(&found)
        );
    }
}

#[test]
fn it_sets_indentation_spacing_and_keyword_case() {
    let tidy = r#"link math
define LIMIT 3

enum Suit
    Hearts, Spades = 4
end enum

class Stack extends Base
    private int #items[2], size = -1

    function top(int Step, record Cell #c) as int #
        if size >= 0 AND NOT c->full OR c == NULL then
            return @#items[size--]
        else if (int) 1.5 == - -size then
            size += sizeof(int) * Stack::most(1, 2)
        end if
        for int i = 10 to 1 step 2 reverse
            switch i
                case 1, 2:
                    break
                default: size = i > 0 ? 1 : 2
            end switch
        next i
        try
            do
                size++
            while TRUE
        catch Exception e
            int m[2][2] = {{1, 2}, {3, 4}}
        end try
    end function
end class
"#;
    let untidy = r#"LINK   math
  Define LIMIT 3

Enum Suit
Hearts ,Spades=4
END ENUM

class Stack EXTENDS Base
Private INT # items [ 2 ],size= - 1

function top (int Step,record Cell#c)as int#
If size>=0 and not c -> full or c==null Then
return @ # items[ size -- ]
ELSE  IF(int)1.5==- - size then
size+=sizeof (int)*Stack :: most(1,2)
end if
for int i=10 TO 1 STEP 2 Reverse
switch i
case 1,2 :
break
default :size=i>0?1:2
end switch
Next i
try
do
size ++
while true
catch Exception e
int m[2] [2]={ {1,2},{ 3,4 } }
end try
end function
end class


"#;
    assert_formats(untidy, tidy);
}

#[test]
fn it_keeps_comments_literals_and_line_breaks() {
    assert_formats(
        "// IF  x\nfunction main()\n/* one\n   two */\nint n=1+_ // why\n2\nprintf(\"%d  AND\",\nn)   // lined up\nend function\n",
        "// IF  x\nfunction main()\n    /* one\n       two */\n    int n = 1 + _ // why\n        2\n    printf(\"%d  AND\",\n        n)   // lined up\nend function\n",
    );
}

#[test]
fn it_keeps_line_endings_and_encodings() {
    let [untidy, tidy] = [UNTIDY, HELLO].map(|text| text.replace("hello", "h\u{e9}"));
    let savers: [fn(&str) -> Vec<u8>; 5] = [
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| format!("\u{feff}{text}").into(),
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |text| text.chars().map(|letter| letter as u8).collect(),
    ];
    for save in savers {
        assert_formats(save(&untidy), save(&tidy));
    }
}

#[test]
fn it_leaves_what_it_cannot_format_and_goes_on() {
    let broken = "function main()\nif TRUE\nend function\n";
    let folder = Folder::with("broken.eps", broken)
        .and("other.dice", UNTIDY)
        .and("z.eps", UNTIDY);
    let ended = folder.epsc(&["fmt", "broken.eps", "missing.eps", "other.dice", "z.eps"]);
    for phrase in [
        "expected `then`",
        "`broken.eps` is left as it is",
        "cannot read `missing.eps`",
        "only Epsilon",
    ] {
        ended.assert_fails(1, phrase);
    }
    assert_eq!(folder.names(), ["broken.eps", "other.dice", "z.eps"]);
    let contents = ["broken.eps", "other.dice", "z.eps"].map(|name| folder.read(name));
    assert_eq!(contents, [broken, UNTIDY, HELLO].map(str::as_bytes));
}

#[test]
fn checking_lists_untidy_files_and_changes_none() {
    let folder = Folder::with("tidy.eps", HELLO).and("untidy.eps", UNTIDY);
    folder
        .epsc(&["fmt", "--check", "tidy.eps"])
        .assert_prints("");
    let ended = folder.epsc(&["fmt", "--check", "tidy.eps", "untidy.eps"]);
    assert_eq!((ended.status, &*ended.stdout), (Some(1), "untidy.eps\n"));
    assert_eq!(folder.read("untidy.eps"), UNTIDY.as_bytes());
}

#[test]
fn a_dash_is_standard_input() {
    let folder = Folder::with("a.eps", UNTIDY);
    let input = File::open(folder.path("a.eps")).unwrap();
    Ended::from(folder.command(&["fmt", "-"]).stdin(input).output().unwrap()).assert_prints(HELLO);
}

fn sources_under(folder: &Path) -> Vec<PathBuf> {
    let paths = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let sources = paths.flat_map(|path| match path.extension() {
        None if path.is_dir() => sources_under(&path),
        Some(ending) if ending == "eps" || ending == "epsilon" => vec![path],
        _ => Vec::new(),
    });
    sources.collect()
}

#[test]
fn on_every_valid_spec_test_it_is_idempotent_and_keeps_the_bytecode() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let folder = Folder::with("a.eps", "");
    let mut options = epsc::Options::default();
    options.debug_info = false;
    let format = |text: &[u8]| {
        fs::write(folder.path("a.eps"), text).unwrap();
        (folder.epsc(&["fmt", "a.eps"]).stderr, folder.read("a.eps"))
    };
    let mut valid = 0;
    for path in ["spec-tests/programs", "examples"]
        .iter()
        .flat_map(|it| sources_under(&root.join(it)))
    {
        let bytecode = |text: &[u8]| {
            let compiled = epsc::compile_source(&path, str::from_utf8(text).unwrap(), &options);
            compiled.module.map(|module| module.encode())
        };
        let written = fs::read(&path).unwrap();
        let Some(before) = bytecode(&written) else {
            continue;
        };
        let (complaint, once) = format(&written);
        assert_eq!(complaint, "", "{path:?}");
        assert!(
            format(&once) == (String::new(), once.clone()),
            "{path:?} changes again"
        );
        assert!(
            bytecode(&once) == Some(before),
            "{path:?} compiles to other bytes"
        );
        valid += 1;
    }
    assert!(valid > 100, "{valid}");
}
