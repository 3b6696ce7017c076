//! The format strings of `printf` and `scanf`.

use epsilon_bytecode::format::*;
use proptest::prelude::*;

#[test]
fn a_conversion_is_taken_apart() {
    let pieces: Vec<_> = printf_pieces(b"a%%%-+ #012.*lldb%.f")
        .map(Result::unwrap)
        .collect();
    let [
        Piece::Text(b"a"),
        Piece::Text(b"%"),
        Piece::Conversion(full),
        Piece::Text(b"b"),
        Piece::Conversion(bare),
    ] = pieces[..]
    else {
        panic!("{pieces:?}");
    };
    assert!(full.left && full.plus && full.space && full.alternate && full.zero);
    assert_eq!(
        (full.width, full.precision, full.letter),
        (Count::Fixed(12), Count::Star, b'd')
    );
    assert_eq!(
        (bare.width, bare.precision, bare.letter),
        (Count::Absent, Count::Fixed(0), b'f')
    );
}

#[test]
fn each_conversion_takes_its_kinds() {
    type Check = fn(&[u8], &[u8]) -> Result<(), FormatError>;
    let table: [(Check, &str, &str); 8] = [
        (check_printf, "diuxXoc", "bcil"),
        (check_printf, "fFeEgG", "d"),
        (check_printf, "s", "st"),
        (check_printf, "p", "tp"),
        (check_scanf, "di", "bcil"),
        (check_scanf, "f", "fd"),
        (check_scanf, "c", "ca"),
        (check_scanf, "s", "csa"),
    ];
    for (check, letters, kinds) in table {
        for letter in letters.bytes() {
            let fits = |&kind: &u8| check(&[b'%', letter], &[kind]).is_ok();
            assert_eq!(
                b"bcilfdstpa?"
                    .iter()
                    .copied()
                    .filter(fits)
                    .collect::<Vec<_>>(),
                kinds.as_bytes()
            );
        }
    }
    assert_eq!(check_printf(b"%*.*f%%", b"ild"), Ok(()));
    assert_eq!(check_scanf(b"%*d %5s", b"a"), Ok(()));
}

#[test]
fn errors_say_what_and_where() {
    for (format, kinds, problem, span, value, words) in [
        ("100%", "", Problem::Syntax, 3..4, None, "write `%%`"),
        (
            "%hhs!",
            "s",
            Problem::Syntax,
            0..4,
            None,
            "`%hhs` is not a conversion",
        ),
        ("%é!", "", Problem::Syntax, 0..3, None, "`%é`"),
        ("%n", "p", Problem::Syntax, 0..2, None, "`%n`"),
        (
            "%2147483648d",
            "i",
            Problem::Syntax,
            0..11,
            None,
            "above 2147483647",
        ),
        (
            "%d %f",
            "ii",
            Problem::WrongKind,
            3..5,
            Some(1),
            "but is given an integer",
        ),
        (
            "%*d",
            "di",
            Problem::WrongKind,
            0..3,
            Some(0),
            "for its `*`",
        ),
        (
            "%d %d",
            "i",
            Problem::TooFewValues,
            3..5,
            None,
            "no argument is left",
        ),
        (
            "%d",
            "ii",
            Problem::TooManyValues,
            2..2,
            Some(1),
            "uses 1 argument, but is given 2",
        ),
    ] {
        let error = check_printf(format.as_bytes(), kinds.as_bytes()).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
        assert_eq!(
            (error.problem, error.span, error.value),
            (problem, span, value),
            "{format}"
        );
    }
    for format in ["%0d", "%.2f", "%[a]", "%-d"] {
        assert_eq!(
            check_scanf(format.as_bytes(), b"i").unwrap_err().problem,
            Problem::Syntax
        );
    }
}

proptest! {
    #[test]
    fn an_error_marks_whole_characters(format in "[%*.0-9hld é-]{0,12}") {
        for check in [check_printf, check_scanf] {
            if let Err(error) = check(format.as_bytes(), b"ii") {
                prop_assert!(format.get(error.span).is_some());
            }
        }
    }
}
