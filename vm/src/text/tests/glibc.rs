//! Generated cases, compared with what a C program prints.

use std::fs::{self, File};
use std::process::Command;

use epsilon_bytecode::format::Count;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::{print, print_spec};
use crate::text::number;
use crate::text::printf::Value;

/// A line for `oracle.c`, and our answer to it.
type Case = (String, String);

fn compare(count: usize, cases: impl Strategy<Value = Case>) {
    if !cfg!(all(
        target_os = "linux",
        target_env = "gnu",
        target_pointer_width = "64"
    )) {
        return eprintln!("skipped: this system has no 64-bit glibc");
    }
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    fs::write(path("oracle.c"), include_str!("oracle.c")).unwrap();
    let mut gcc = Command::new("gcc");
    gcc.args([
        "-std=c17", "-Wall", "-Wextra", "-Werror", "oracle.c", "-o", "oracle",
    ]);
    let Ok(status) = gcc.current_dir(&folder).status() else {
        return eprintln!("skipped: gcc is not installed");
    };
    assert!(status.success());

    let mut runner = TestRunner::deterministic();
    let (questions, ours): (Vec<_>, Vec<_>) = (0..count)
        .map(|_| cases.new_tree(&mut runner).unwrap().current())
        .unzip();
    fs::write(path("input"), questions.join("\n")).unwrap();
    let input = File::open(path("input")).unwrap();
    let output = Command::new(path("oracle")).stdin(input).output().unwrap();
    let theirs = String::from_utf8(output.stdout).unwrap();
    assert_eq!(theirs.lines().count(), count);
    for ((question, ours), theirs) in questions.iter().zip(&ours).zip(theirs.lines()) {
        assert_eq!(ours, theirs, "for {question}");
    }
}

fn integers() -> impl Strategy<Value = i64> {
    prop_oneof![
        -2..3i64,
        (any::<i64>(), 0..64).prop_map(|(n, shift)| n >> shift),
        select(&[i64::MIN, i64::MAX, i32::MIN as i64, i32::MAX as i64][..]),
    ]
}

fn floats() -> impl Strategy<Value = f64> {
    const EDGES: &[f64] = &[
        0.0,
        -0.0,
        f64::MAX,
        5e-324,
        f64::INFINITY,
        -f64::INFINITY,
        f64::NAN,
    ];
    prop_oneof![
        1 => select(EDGES),
        2 => any::<u64>().prop_map(f64::from_bits).prop_filter("a number", |x| !x.is_nan()),
        // Binary fractions give exact halves to round; decimal ones, values just off them.
        3 => (integers(), 0..12).prop_map(|(n, places)| n as f64 / f64::from(1 << places)),
        2 => (-2000..2000, 0..6).prop_map(|(n, places)| f64::from(n) / f64::from(1 << places)),
        3 => (-99_999..99_999, -12..12).prop_map(|(n, power)| f64::from(n) * 10f64.powi(power)),
        1 => (-8..20, 0..18).prop_map(|(power, near)| 10f64.powi(power) * (1.0 - 0.1f64.powi(near))),
    ]
}

/// The oracle's kind, the end of the conversion, the value, and its bits.
fn values() -> impl Strategy<Value = (char, String, Value<'static>, u64)> {
    let letter = |letters: &'static str| select(letters.as_bytes()).prop_map(char::from);
    prop_oneof![
        3 => (letter("diuxXo"), integers())
            .prop_map(|(c, n)| ('i', c.into(), Value::Int32(n as i32), n as u64)),
        3 => (letter("diuxXo"), integers())
            .prop_map(|(c, n)| ('l', format!("ll{c}"), Value::Int64(n), n as u64)),
        10 => (letter("fFeEgG"), floats())
            .prop_map(|(c, x)| ('d', c.into(), Value::Float(x), x.to_bits())),
        1 => (0x120..0x17f).prop_map(|n| ('i', "c".into(), Value::Int32(n), n as u64)),
        1 => (0..10usize).prop_map(|n| ('s', "s".into(), Value::Bytes(&b"some text"[n..]), n as u64)),
        1 => integers().prop_map(|n| ('p', "p".into(), Value::Address(n as u32), (n as u32).into())),
    ]
}

/// Where `%#g` rounds up to the first power of ten that needs an exponent, glibc drops the zeros
/// that the C standard keeps: 999999.5 comes out as `1.e+06`.
fn meets_glibc_slip(format: &str, ours: &str) -> bool {
    let mantissa = ours.split(['e', 'E']).next().unwrap_or("");
    format.contains('#')
        && format.ends_with(['g', 'G'])
        && mantissa.len() < ours.len()
        && mantissa.trim_end_matches('0').ends_with("1.")
}

#[test]
fn printf_prints_what_glibc_prints() {
    let start =
        "%[-+ #0]{0,3}(|[1-9]|[1-3][0-9]|\\*)(||\\.|\\.[0-9]|\\.[12]?[0-9]|\\.\\*|\\.1[01]80)";
    let start = proptest::string::string_regex(start).unwrap();
    let cases = (start, [-25..25i64, -25..25], values()).prop_filter_map(
        "glibc is wrong",
        |(start, stars, (kind, end, value, bits))| {
            let format = start + &end;
            let spec = print_spec(&format);
            let used = [spec.width, spec.precision]
                .into_iter()
                .filter(|&c| c == Count::Star);
            let ours = print(&format, &stars[..used.count()], value);
            let question = format!("{kind} {} {} {bits:x}|{format}", stars[0], stars[1]);
            (!meets_glibc_slip(&format, &ours)).then_some((question, ours))
        },
    );
    compare(40_000, cases);
}

#[test]
fn numbers_read_as_glibc_reads_them() {
    let pattern = |pattern| proptest::string::string_regex(pattern).unwrap();
    let texts = prop_oneof![
        4 => pattern("[-+]?[0-9]{0,22}\\.?[0-9]{0,22}([eE][-+]?[0-3]?[0-9]{0,2})?"),
        3 => pattern("-?0[xX][0-9a-fA-F]{0,6}\\.?[08f]{0,22}([pP][-+]?(1[0-5]|10[0-9])?[0-9])?"),
        2 => pattern("[-+0-9.expEXP ]{0,7}"),
        1 => pattern("[-+]?(inf|INFINITY|infin|in|nan|NaN|na)x?"),
        // Halfway between two doubles or two singles, with a far digit that may decide it.
        1 => pattern("(9007199254740993|16777217)\\.0{750,790}[01]"),
    ];
    let cases = texts.prop_map(|text| {
        let bytes = text.as_bytes();
        let real = number::read_real(&mut bytes.trim_ascii_start());
        let ours = format!(
            "{} {} {:x} {:x}",
            number::atoi(bytes),
            number::read_prefixed(&mut bytes.trim_ascii_start()).unwrap_or(0),
            number::atof(bytes).to_bits(),
            real.map_or(0, |real| real.single.to_bits())
        );
        (format!("n 0 0 0|{text}"), ours)
    });
    compare(4_000, cases);
}
