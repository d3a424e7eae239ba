//! The lines of an `.nl` file, and its header.

use std::ops::Range;

use crate::file::quoted;
use crate::model::{finite, unsupported};

pub(super) const CUT_OFF: &str = "the file ends too soon; was it cut off?";

pub(super) struct Lines<'a> {
    rest: &'a str,
    /// The number of the latest line.
    pub(super) number: usize,
}

impl<'a> Lines<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { rest: text, number: 0 }
    }

    /// The next line that is not blank, without its comment.
    #[inline]
    pub(super) fn next(&mut self) -> Option<&'a str> {
        while !self.rest.is_empty() {
            let bytes = self.rest.as_bytes();
            let end = bytes.iter().position(|&b| b == b'\n' || b == b'#').unwrap_or(bytes.len());
            let (line, rest) = self.rest.split_at(end);
            self.rest =
                rest.strip_prefix('\n').or_else(|| Some(rest.split_once('\n')?.1)).unwrap_or("");
            self.number += 1;
            if !line.trim_ascii().is_empty() {
                return Some(line.trim_ascii());
            }
        }
        None
    }

    pub(super) fn needed(&mut self) -> Result<&'a str, String> {
        self.next().ok_or_else(|| CUT_OFF.to_owned())
    }

    /// A line of an index below `end` and a number.
    pub(super) fn pair(&mut self, end: usize) -> Result<(usize, f64), String> {
        let mut fields = self.needed()?.split_ascii_whitespace();
        let index = index(fields.next().unwrap_or(""), end)?;
        Ok((index, finite(fields.next().unwrap_or(""))?))
    }
}

/// The first `N` whole numbers of a line; 0 for those that it leaves out.
pub(super) fn counts<const N: usize>(line: &str) -> Result<[usize; N], String> {
    let mut counts = [0; N];
    for (count, field) in counts.iter_mut().zip(line.split_ascii_whitespace()) {
        *count = index(field, u32::MAX as usize)?;
    }
    Ok(counts)
}

pub(super) fn index(text: &str, end: usize) -> Result<usize, String> {
    let index = text.parse().ok().filter(|&index| index < end);
    index.ok_or_else(|| format!("expected a whole number below {end}, not {}", quoted(text)))
}

pub(super) struct Header {
    pub(super) variables: usize,
    pub(super) constraints: usize,
    pub(super) objectives: usize,
    /// How many linear terms the constraints and the objective have.
    pub(super) terms: usize,
    pub(super) integers: [Range<usize>; 4],
}

impl Header {
    pub(super) fn read(lines: &mut Lines<'_>) -> Result<Self, String> {
        let size = lines.rest.len();
        if !lines.needed()?.starts_with('g') {
            return Err("an .nl file in text form starts with `g`".to_owned());
        }
        let lacking =
            |count: usize, feature| if count > 0 { Err(unsupported(feature)) } else { Ok(()) };
        let [variables, constraints, objectives, _, _, logical] = counts(lines.needed()?)?;
        // Each takes a line, so a header cannot make us reserve more than the file could fill.
        if variables + constraints > size / 2 {
            return Err(format!("the header promises more than there is: {CUT_OFF}"));
        }
        lacking(objectives.saturating_sub(1), "several objectives; leave one active")?;
        lacking(logical, "logical constraints")?;
        let [_, _, complementary] = counts(lines.needed()?)?;
        lacking(complementary, "complementarity constraints")?;
        lines.needed()?;
        // Variables come by kind: nonlinear in both constraints and objective, in constraints, in
        // the objective, and linear. The integers of each kind are its last.
        let [in_constraints, in_objective, in_both] = counts(lines.needed()?)?;
        lines.needed()?;
        let [binary, integer, of_both, of_constraints, of_objective] = counts(lines.needed()?)?;
        let ends = [in_both, in_constraints, in_constraints.max(in_objective), variables];
        let sizes = [of_both, of_constraints, of_objective, binary + integer];
        if ends.iter().zip(sizes).any(|(&end, size)| size > end || end > variables) {
            return Err("the header's counts of variables do not add up".to_owned());
        }
        let integers = [0, 1, 2, 3].map(|kind| ends[kind] - sizes[kind]..ends[kind]);
        let terms = counts::<2>(lines.needed()?)?.iter().sum();
        lines.needed()?;
        lines.needed()?;
        Ok(Self { variables, constraints, objectives, terms, integers })
    }
}
