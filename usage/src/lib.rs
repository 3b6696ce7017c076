//! What the command lines of `epsc`, `epvm` and `epdis` share. It has no other use, and so no
//! documented interface.
#![doc(hidden)]

use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::Command;
use clap_complete::Shell;

/// The options with which a tool describes itself.
#[derive(Debug, clap::Args)]
pub struct Usage {
    /// Print the completion script for a shell
    #[arg(long, value_name = "SHELL", exclusive = true, help_heading = "Setup")]
    completions: Option<Shell>,

    /// Print the man page
    #[arg(long, exclusive = true, help_heading = "Setup")]
    man: bool,
}

impl Usage {
    /// Prints what was asked for and gives the exit status, or `None` if nothing was.
    pub fn print(&self, command: impl FnOnce() -> Command) -> Option<ExitCode> {
        let mut text = Vec::new();
        let rendered = match self.completions {
            Some(shell) => {
                let mut command = command();
                let name = command.get_name().to_owned();
                clap_complete::generate(shell, &mut command, name, &mut text);
                Ok(())
            }
            None if self.man => man_page(command(), &mut text),
            None => return None,
        };
        Some(
            match rendered.and_then(|()| io::stdout().write_all(&text)) {
                Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                    // If even this cannot be written, the exit status still tells.
                    let reason = describe(&error);
                    let _ = writeln!(io::stderr(), "error: cannot write the output: {reason}");
                    ExitCode::FAILURE
                }
                _ => ExitCode::SUCCESS,
            },
        )
    }
}

/// Whether the file's ending is one that `epsc` compiles. The other tools then point to it.
pub fn is_source(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default();
    ["eps", "epsilon", "epa", "dice", "expl", "evo", "evi"]
        .iter()
        .any(|known| ending.eq_ignore_ascii_case(known))
}

/// An error's text without its number, which tells a student nothing.
pub fn describe(error: &io::Error) -> String {
    let mut text = error.to_string();
    text.truncate(text.find(" (os error").unwrap_or(text.len()));
    text
}

/// One page for the tool and all its subcommands.
fn man_page(mut command: Command, out: &mut Vec<u8>) -> io::Result<()> {
    command = command.disable_help_subcommand(true);
    command.build();
    let page = clap_mangen::Man::new(command.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    for subcommand in command.get_subcommands() {
        let mut part = Vec::new();
        let section = clap_mangen::Man::new(subcommand.clone());
        section.render_synopsis_section(&mut part)?;
        section.render_description_section(&mut part)?;
        section.render_options_section(&mut part)?;
        writeln!(
            out,
            ".SH \"{} {}\"",
            command.get_name().to_uppercase(),
            subcommand.get_name().to_uppercase()
        )?;
        out.write_all(
            String::from_utf8_lossy(&part)
                .replace("\n.SH ", "\n.SS ")
                .as_bytes(),
        )?;
    }
    let mut examples = Vec::new();
    page.render_extra_section(&mut examples)?;
    // Left unfilled, so that each example keeps its own line.
    out.write_all(
        String::from_utf8_lossy(&examples)
            .replace(".SH EXTRA\n", ".SH NOTES\n.nf\n")
            .as_bytes(),
    )
}
