//! A report as one page.

use super::{Block, Cell, Report, Table, Tone};
use crate::plot::escaped;

/// Even if a name slipped through as markup, the page could run and fetch nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

impl Report {
    /// One self-contained page, which needs no network and runs no script.
    pub fn html(&self) -> String {
        let (title, style) = (escaped(&self.title), include_str!("page.css"));
        let body: String = self.blocks.iter().map(block).collect();
        format!(
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <title>{title}</title>\n<style>\n{style}</style>\n</head>\n\
             <body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n"
        )
    }
}

fn block(block: &Block) -> String {
    match block {
        Block::Verdict(tone, text) => {
            let class = match tone {
                Tone::Good => "good",
                Tone::Caution => "caution",
                Tone::Bad => "bad",
            };
            format!("<p class=\"verdict {class}\">{}</p>\n", escaped(text))
        }
        Block::Heading(text) => format!("<h2>{}</h2>\n", escaped(text)),
        Block::Text(text) => format!("<p>{}</p>\n", escaped(text)),
        Block::Table(rows) => table(rows),
        Block::Folded(summary, rows) => {
            format!("<details><summary>{}</summary>\n{}</details>\n", escaped(summary), table(rows))
        }
        Block::Figure(figure, caption) => {
            let (svg, caption) = (figure.svg(), escaped(caption));
            format!(
                "<figure><div class=\"wide\">{svg}</div><figcaption>{caption}</figcaption></figure>\n"
            )
        }
    }
}

fn table(table: &Table) -> String {
    let class = |is_figure: bool| if is_figure { " class=\"figure\"" } else { "" };
    let mut html = String::from("<div class=\"wide\"><table>\n");
    if table.has_headers() {
        html += "<tr>";
        for (header, is_figure) in &table.columns {
            html += &format!("<th{}>{}</th>", class(*is_figure), escaped(header));
        }
        html += "</tr>\n";
    }
    for row in &table.rows {
        html += "<tr>";
        for (content, (_, is_figure)) in row.iter().zip(&table.columns) {
            let class = match content {
                Cell::Text(text) if !is_figure && is_short_phrase(text) => " class=\"short\"",
                _ => class(*is_figure),
            };
            html += &format!("<td{class}>{}</td>", cell(content));
        }
        html += "</tr>\n";
    }
    html + "</table></div>\n"
}

/// Whether a browser could break it over two lines, and should not.
fn is_short_phrase(text: &str) -> bool {
    text.len() <= 24 && text.contains([' ', '-'])
}

fn cell(cell: &Cell) -> String {
    let percent = |share: f64| if share.is_nan() { 0.0 } else { 100.0 * share.clamp(0.0, 1.0) };
    match *cell {
        Cell::Text(ref text) => escaped(text),
        Cell::Alert(ref text) => format!("<strong>{}</strong>", escaped(text)),
        Cell::Bar(share) => {
            format!("<div class=\"bar\"><i style=\"width:{:.1}%\"></i></div>", percent(share))
        }
        Cell::Position(share) => {
            format!("<div class=\"track\"><i style=\"left:{:.1}%\"></i></div>", percent(share))
        }
    }
}
