mod glibc;

use epsilon_bytecode::format::{Piece, PrintSpec, printf_pieces, scanf_pieces};

use super::printf::{self, Conversion, Value};
use super::scanf::{self, Failure, Item};
use super::{Source, number};

fn print_spec(format: &str) -> PrintSpec {
    match printf_pieces(format.as_bytes()).next() {
        Some(Ok(Piece::Conversion(spec))) => spec,
        other => panic!("{format} gives {other:?}"),
    }
}

/// Also checks the bound on the length, and that earlier output is left alone.
fn print(format: &str, stars: &[i64], value: Value) -> String {
    let mut stars = stars.iter();
    let conversion = Conversion::new(print_spec(format), || *stars.next().unwrap());
    let mut out = b"e.0".to_vec();
    conversion.append(&mut out, value);
    let text = str::from_utf8(&out).unwrap().strip_prefix("e.0").unwrap();
    let slack = conversion.max_len(value).checked_sub(text.len());
    assert!(
        slack.is_some_and(|slack| slack < 1500),
        "{format} of {value:?}"
    );
    text.to_owned()
}

#[test]
fn nan_has_no_minus_sign() {
    assert_eq!(print("%f", &[], Value::Float(-f64::NAN)), "nan");
}

#[test]
fn alternate_general_keeps_its_zeros_when_it_rounds_up() {
    assert_eq!(print("%#g", &[], Value::Float(999_999.5)), "1.00000e+06");
}

#[test]
fn huge_counts_are_known_before_printing() {
    let bound =
        |format, star| Conversion::new(print_spec(format), || star).max_len(Value::Float(1.0));
    assert!(bound("%2000000000f", 0) >= 2_000_000_000);
    assert!(bound("%*f", i64::MIN) >= 2_000_000_000);
    assert!(bound("%.*e", i64::MAX) >= 2_000_000_000);
    assert_eq!(print("%.2000000000g", &[], Value::Float(0.5)), "0.5");
    let long = print("%.70000f", &[], Value::Float(0.5));
    assert_eq!(long, format!("0.5{}", "0".repeat(69_999)));
    assert_eq!(Conversion::new(print_spec("%.*s"), || -1).precision(), None);
}

#[test]
fn joining_prints_as_percent_d_and_percent_g() {
    let mut out = Vec::new();
    printf::append_decimal(&mut out, i64::MIN);
    for x in [-0.0, 100_000.0, 1e6, 0.1 + 0.2, -1.234_567_8e-300] {
        out.push(b' ');
        printf::append_general(&mut out, x);
    }
    assert_eq!(
        out,
        b"-9223372036854775808 -0 100000 1e+06 0.3 -1.23457e-300"
    );
}

/// The items read with room for 8 bytes of text, then the failure if there is one.
fn scan(format: &str, source: &mut impl Source) -> String {
    let mut shown = Vec::new();
    let mut buffer = Vec::new();
    let outcome = scanf_pieces(format.as_bytes()).try_for_each(|piece| match piece.unwrap() {
        Piece::Text(text) => scanf::match_text(source, text),
        Piece::Conversion(spec) => {
            shown.push(match scanf::read_item(source, spec, 8, &mut buffer)? {
                Item::Int(n) => n.to_string(),
                Item::Float(real) => real.double.to_string(),
                Item::Bytes(bytes) => format!("<{}>", bytes.escape_ascii()),
            });
            Ok::<_, Failure>(())
        }
    });
    shown.extend(outcome.err().map(|failure| format!("{failure:?}")));
    shown.join(" ")
}

#[test]
fn scanf_follows_the_rules_of_c() {
    for (format, input, items, unread) in [
        ("%d%d", " 12\r\n-7\r\n", "12 -7", "\r\n"),
        ("%i %i %i %d", "0x1f 017 -9 017", "31 15 -9 17", ""),
        ("%2d%ld", "12345", "12 345", ""),
        ("%d", "99999999999999999999", "9223372036854775807", ""),
        ("%d", "x", "Mismatch", "x"),
        ("%d", "-x", "Mismatch", "x"),
        ("%d", " \n", "EndOfInput", ""),
        ("%d,%d", "1 ,2", "1 Mismatch", " ,2"),
        ("%d ,%d", "1 ,2", "1 2", ""),
        ("%d,", "1", "1 EndOfInput", ""),
        ("a", "A", "Mismatch", "A"),
        ("%d%%%d", "1 %2", "1 2", ""),
        ("%f%lf%3f", "2.5 -1e2 1.259", "2.5 -100 1.2", "59"),
        ("%f", ".x", "Mismatch", "x"),
        ("%c%c %c", "a\n\n b", "<a> <\\n> <b>", ""),
        ("%3c", "a bc", "<a b>", "c"),
        ("%c", "", "EndOfInput", ""),
        ("%s%2s", " one\r\ntwo", "<one> <tw>", "o"),
        ("%s%s", "12345678 123456789", "<12345678> TooLong", "9"),
        ("%*s", "longer_than_the_room!", "<>", ""),
    ] {
        let mut source = input.as_bytes();
        assert_eq!(scan(format, &mut source), items, "{format} on {input:?}");
        assert_eq!(source, unread.as_bytes(), "{format} on {input:?}");
    }
}

#[test]
fn scanf_does_not_wait_for_a_byte_past_the_width() {
    struct Terminal(&'static [u8]);
    impl Source for Terminal {
        fn peek(&mut self) -> Option<u8> {
            Some(self.0.peek().expect("a terminal would block here"))
        }
        fn advance(&mut self) {
            self.0.advance();
        }
    }
    assert_eq!(scan("%2d%c", &mut Terminal(b"12\n")), "12 <\\n>");
}

#[test]
fn strict_conversions_take_only_a_whole_number() {
    assert_eq!(number::to_int(b" -2147483648\r\n"), Some(i32::MIN));
    assert_eq!(number::to_int(b"+7"), Some(7));
    assert_eq!(number::to_int(b"2147483648"), None);
    assert_eq!(number::to_long(b"2147483648"), Some(1 << 31));
    assert_eq!(number::to_long(b"1.0"), None);
    assert_eq!(number::to_double(b" 2.5e1 "), Some(25.0));
    assert_eq!(number::to_double(b"-Infinity"), Some(-f64::INFINITY));
    assert!(number::to_double(b"NaN").is_some_and(f64::is_nan));
    for text in [
        "", " ", "-", ".", "1 2", "1x", "0x10", "1e", "inf", "nan", "--1", "\u{a0}1",
    ] {
        assert_eq!(number::to_long(text.as_bytes()), None, "{text:?}");
        assert_eq!(number::to_double(text.as_bytes()), None, "{text:?}");
    }
}
