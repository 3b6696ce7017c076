//! Chooses the interpreter's driver.
//!
//! Stable Rust does not promise tail calls, so handlers jump to each other only where the
//! optimiser is known to make them. Everywhere else a loop calls them.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(tail_calls, superinstructions, census, fuzzing)");
    println!("cargo::rerun-if-env-changed=EPVM_CENSUS");
    if env::var_os("EPVM_CENSUS").is_some() {
        return println!("cargo::rustc-cfg=census");
    }
    let is =
        |name: &str, values: &[&str]| env::var(name).is_ok_and(|value| values.contains(&&*value));
    let optimised =
        is("OPT_LEVEL", &["2", "3"]) && env::var_os("CARGO_CFG_DEBUG_ASSERTIONS").is_none();
    // Sanitisers and profilers add code after calls.
    let flags = env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    let instrumented = [
        "sanitizer",
        "instrument-",
        "profile-generate",
        "opt-level",
        "overflow-checks",
    ]
    .iter()
    .any(|word| flags.contains(word));
    if optimised {
        println!("cargo::rustc-cfg=superinstructions");
    }
    if optimised
        && !instrumented
        && is("CARGO_CFG_TARGET_ARCH", &["x86_64", "aarch64"])
        && env::var_os("CARGO_FEATURE_PORTABLE").is_none()
    {
        println!("cargo::rustc-cfg=tail_calls");
    }
}
