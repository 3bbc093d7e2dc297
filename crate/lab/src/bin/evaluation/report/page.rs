//! A Markdown page that is being written, and the plots that it shows.

use super::chart::{Chart, Series};
use super::figures::{EXTRAPOLATED, count};
use crate::Result;

const LINE_WIDTH: usize = 100;

#[derive(Default)]
pub struct Page {
    blocks: Vec<String>,
    charts: Vec<Chart>,
}

fn wrapped(text: &str, indent: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < LINE_WIDTH => {
                *line += &format!(" {word}");
            }
            Some(_) => lines.push(format!("{indent}{word}")),
            None => lines.push(word.to_owned()),
        }
    }
    lines.join("\n")
}

impl Page {
    /// A heading or a paragraph.
    pub fn text(&mut self, text: &str) {
        self.blocks.push(wrapped(text, ""));
    }

    pub fn list(&mut self, items: &[&str]) {
        let items: Vec<_> = items.iter().map(|item| wrapped(&format!("- {item}"), "  ")).collect();
        self.blocks.push(items.join("\n"));
    }

    /// The head and each row are cells with ` | ` between them.
    pub fn table(&mut self, head: &str, rows: impl IntoIterator<Item = String>) {
        let rule = format!("|---|{}", "--:|".repeat(head.matches('|').count()));
        let rows = rows.into_iter().map(|row| format!("| {row} |"));
        let lines: Vec<_> = [format!("| {head} |"), rule].into_iter().chain(rows).collect();
        self.blocks.push(lines.join("\n"));
    }

    /// The plot, and its figures as a table.
    pub fn chart(&mut self, chart: Chart) {
        self.blocks.push(format!("![{}](plots/{}.svg)", chart.title, chart.file));
        let labels: Vec<_> = chart.series.iter().map(Series::label).collect();
        let row = |(at, x): (usize, &usize)| {
            let cell = |series: &Series| {
                let mark = if at < series.measured { "" } else { EXTRAPOLATED };
                format!(" | {}{mark}", (chart.unit)(series.values[at]))
            };
            count(*x) + &chart.series.iter().map(cell).collect::<String>()
        };
        let head = format!("{} | {}", chart.x_name, labels.join(" | "));
        self.table(&head, chart.xs.iter().enumerate().map(row));
        self.charts.push(chart);
    }

    /// Each file's path and contents.
    pub fn into_files(self, name: &str) -> Result<Vec<(String, String)>> {
        let plot = |chart: &Chart| Ok((format!("plots/{}.svg", chart.file), chart.to_svg()?));
        let page = Ok((name.to_owned(), self.blocks.join("\n\n") + "\n"));
        self.charts.iter().map(plot).chain([page]).collect()
    }
}
