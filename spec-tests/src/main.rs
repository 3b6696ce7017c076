//! `epvm` under another name. Cargo gives a test only its own package's binaries, and the tests in
//! `tests/safety` need the compiler, on which the VM's package must not depend.

fn main() -> std::process::ExitCode {
    epvm::cli::main()
}
