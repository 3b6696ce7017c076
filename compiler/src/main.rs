//! The `epsc` command.

#[global_allocator]
static ALLOCATOR: epvm::Allocator = epvm::Allocator;

fn main() -> std::process::ExitCode {
    epsc::command_line()
}
