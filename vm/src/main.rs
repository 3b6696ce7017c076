//! The `epvm` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    epvm::cli::main()
}
