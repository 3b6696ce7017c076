//! The `epsc` command.

fn main() -> std::process::ExitCode {
    epsc::command_line()
}
