//! What was understood of a user's tables.

use std::fmt;

/// Which cells gave which part of a problem, and which were not used. It is empty for a file that
/// is not a table. Its text is safe to print on a terminal.
///
/// `Display` gives it as `ep check` prints it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Account {
    /// The cells that the problem was made from.
    pub used: Vec<Part>,
    /// Every other table, and every other column or row of numbers.
    pub unused: Vec<Part>,
    /// What was concluded, such as which sites pass goods on.
    pub remarks: Vec<String>,
    /// The flags that shaped the reading, each as it would be typed.
    #[doc(hidden)]
    pub flags: Vec<String>,
    /// The plan that the tables hold beside the problem, if it is feasible. It makes a good start.
    pub start: Option<Vec<f64>>,
}

/// A range of cells.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Part {
    /// What the cells are, such as `rates`, `supply` or `totals`.
    pub role: String,
    /// Where they are, as a flag takes it: `B2:D3`, `Costs!B2:D3` or `sites.csv!B2:B6`.
    pub place: String,
    /// Their heading or title, which may be empty.
    pub heading: String,
}

impl fmt::Display for Part {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.heading {
            "" => write!(out, "{}", self.place),
            heading => write!(out, "{} ({heading})", self.place),
        }
    }
}

impl Account {
    /// A line for each role, with its first few ranges.
    #[doc(hidden)]
    pub fn brief(&self) -> String {
        /// With more, a line would wrap in a terminal.
        const MOST_RANGES: usize = 3;
        self.lines(MOST_RANGES)
    }

    fn lines(&self, most: usize) -> String {
        let mut roles: Vec<(&str, Vec<&Part>)> = Vec::new();
        let used = self.used.iter().map(|part| (&*part.role, part));
        for (role, part) in used.chain(self.unused.iter().map(|part| ("not used", part))) {
            match roles.iter_mut().find(|(known, _)| *known == role) {
                Some((_, parts)) => parts.push(part),
                None => roles.push((role, vec![part])),
            }
        }
        let width = roles.iter().map(|(role, _)| role.chars().count()).max().unwrap_or(0);
        let line = |(role, parts): &(&str, Vec<&Part>)| {
            let mut shown: Vec<String> = parts.iter().take(most).map(ToString::to_string).collect();
            shown.extend((parts.len() > most).then(|| format!("and {} more", parts.len() - most)));
            format!("{role:width$}  {}\n", shown.join(", "))
        };
        let remarks = self.remarks.iter().map(|remark| format!("{remark}\n"));
        roles.iter().map(line).chain(remarks).collect()
    }
}

impl fmt::Display for Account {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.lines(usize::MAX))
    }
}
