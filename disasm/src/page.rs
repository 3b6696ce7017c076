//! Coloured, aligned text.

use std::fmt::Display;
use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use epsilon_bytecode::notation::Role;

pub(crate) const PLAIN: Style = Style::new();
pub(crate) const HEADING: Style = Style::new().bold();
pub(crate) const FAINT: Style = Style::new().dimmed();
pub(crate) const SOURCE: Style = AnsiColor::Green.on_default();
pub(crate) const MISTAKE: Style = AnsiColor::Red.on_default().bold();

/// A cell wider than this pushes its own row aside rather than the whole column.
const COLUMN_WIDTH: usize = 40;

pub(crate) fn style_of(role: Role) -> Style {
    match role {
        Role::Opcode => HEADING,
        Role::Register | Role::Variable => AnsiColor::Cyan.on_default(),
        Role::Literal => AnsiColor::Magenta.on_default(),
        Role::Label => AnsiColor::Yellow.on_default(),
        Role::Symbol => AnsiColor::Blue.on_default().bold(),
        _ => PLAIN,
    }
}

pub(crate) fn width(text: &str) -> usize {
    text.chars().count()
}

/// A column of a table.
#[derive(Clone, Copy)]
pub(crate) enum Column {
    Number(&'static str),
    Text(&'static str, Role),
}

pub(crate) struct Page<'a> {
    out: &'a mut dyn Write,
    colour: bool,
    is_empty: bool,
    /// Spaces are held back until text follows, so that no line ends in them.
    spaces: usize,
}

impl<'a> Page<'a> {
    pub fn new(out: &'a mut dyn Write, colour: bool) -> Self {
        Self {
            out,
            colour,
            is_empty: true,
            spaces: 0,
        }
    }

    pub fn space(&mut self, count: usize) {
        self.spaces += count;
    }

    pub fn put(&mut self, style: Style, text: impl Display) -> io::Result<()> {
        let text = text.to_string();
        if text.is_empty() {
            return Ok(());
        }
        self.is_empty = false;
        let style = if self.colour { style } else { PLAIN };
        let spaces = std::mem::take(&mut self.spaces);
        write!(self.out, "{:spaces$}{style}{text}{style:#}", "")
    }

    /// Writes `text`, and spaces up to `columns`.
    pub fn pad(&mut self, style: Style, text: &str, columns: usize) -> io::Result<()> {
        self.put(style, text)?;
        self.space(columns.saturating_sub(width(text)));
        Ok(())
    }

    pub fn end_line(&mut self) -> io::Result<()> {
        self.spaces = 0;
        writeln!(self.out)
    }

    /// Starts a paragraph with a title and a remark on it.
    pub fn heading(&mut self, title: impl Display, remark: impl Display) -> io::Result<()> {
        if !self.is_empty {
            self.end_line()?;
        }
        self.put(HEADING, title)?;
        self.space(2);
        self.put(FAINT, remark)?;
        self.end_line()
    }

    /// Writes the rows under the columns' titles. Columns with nothing in them are left out.
    pub fn table<const N: usize>(
        &mut self,
        columns: [Column; N],
        rows: &[[String; N]],
    ) -> io::Result<()> {
        if rows.is_empty() {
            return Ok(());
        }
        let titles =
            columns.map(|(Column::Number(title) | Column::Text(title, _))| title.to_owned());
        let widths: [usize; N] =
            std::array::from_fn(|at| match rows.iter().map(|row| width(&row[at])).max() {
                Some(widest @ 1..) => widest.min(COLUMN_WIDTH).max(titles[at].len()),
                _ => 0,
            });
        for (number, row) in std::iter::once(&titles).chain(rows).enumerate() {
            for at in (0..N).filter(|&at| widths[at] > 0) {
                let style = |style| if number == 0 { FAINT } else { style };
                self.space(2);
                match columns[at] {
                    Column::Number(_) => {
                        self.space(widths[at].saturating_sub(row[at].len()));
                        self.put(style(PLAIN), &row[at])?;
                    }
                    Column::Text(_, role) => {
                        self.pad(style(style_of(role)), &row[at], widths[at])?
                    }
                }
            }
            self.end_line()?;
        }
        Ok(())
    }
}
