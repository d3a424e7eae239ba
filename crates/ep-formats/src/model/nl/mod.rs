//! AMPL's `.nl` format in its text form, which Pyomo also writes.

mod answer;
mod expression;
mod lines;

pub use answer::sol;

use std::path::Path;

use ep_core::{Error, Problem, Sense};

use super::draft::{Draft, Row, Sum, Variable};
use super::{limit, number, unsupported};
use crate::file::{File, on_line, quoted};
use expression::Expressions;
use lines::{CUT_OFF, Header, Lines, counts, index};

pub(crate) fn refuse_binary(file: &File<'_>) -> Result<(), Error> {
    match *file.bytes {
        [b'b', b'0'..=b'9', ..] => Err(file
            .error(unsupported("binary .nl files; AMPL writes the text form with `write gSTUB;`"))),
        _ => Ok(()),
    }
}

pub(crate) fn read(text: &str, path: &Path) -> Result<Problem, Error> {
    let mut lines = Lines::new(text);
    let draft = Parser::run(&mut lines, path);
    draft.map_err(|cause| on_line(lines.number.max(1), cause))?.build()
}

/// The initial values in the `.nl` file that `problem` was read from, if it has any. A variable
/// without one gets the value within its bounds that is nearest to zero.
pub fn start_from_nl(path: impl AsRef<Path>, problem: &Problem) -> Result<Option<Vec<f64>>, Error> {
    let file = File::open(path.as_ref())?;
    let text = file.text(None, &mut Vec::new())?;
    // No other line starts with `x`.
    let Some(segment) = text.find("\nx") else { return Ok(None) };
    let mut lines = Lines::new(&text[segment + 2..]);
    let mut point = vec![0.0; problem.dimension()];
    let mut read = || {
        let [given] = counts(lines.needed()?)?;
        for _ in 0..given {
            let (variable, value) = lines.pair(point.len())?;
            point[variable] = if problem.is_integer(variable) { value.round() } else { value };
        }
        Ok::<_, String>(given)
    };
    let given = read().map_err(|cause| file.error(cause))?;
    for (variable, value) in point.iter_mut().enumerate() {
        *value = value.clamp(problem.lower()[variable], problem.upper()[variable]);
    }
    Ok((given > 0).then_some(point))
}

struct Parser<'a, 'l> {
    lines: &'l mut Lines<'a>,
    header: Header,
    draft: Draft<'a>,
    expressions: Expressions,
    /// How many lines of limits, expressions and linear terms have been read.
    parts: usize,
}

impl<'a, 'l> Parser<'a, 'l> {
    fn run(lines: &'l mut Lines<'a>, path: &Path) -> Result<Draft<'a>, String> {
        let header = Header::read(lines)?;
        let mut draft = Draft::default();
        draft.variables = names(path, "col", 'v', header.variables).map(Variable::new).collect();
        for variable in header.integers.iter().cloned().flatten() {
            draft.variables[variable].is_integer = true;
        }
        let row = |name: String| Row {
            name: name.into(),
            sum: Sum::default(),
            lower: 0.0,
            upper: 0.0,
            line: 0,
        };
        draft.rows = names(path, "row", 'c', header.constraints).map(row).collect();
        let expected = header.variables + 2 * header.constraints + header.objectives + header.terms;
        let expressions = Expressions::new(header.variables);
        let mut parser = Self { lines, header, draft, expressions, parts: 0 };
        while let Some(line) = parser.lines.next() {
            parser.segment(line)?;
        }
        match parser.parts.cmp(&expected) {
            std::cmp::Ordering::Less => Err(CUT_OFF.to_owned()),
            std::cmp::Ordering::Equal => Ok(parser.draft),
            std::cmp::Ordering::Greater => Err("there is more than the header counts".to_owned()),
        }
    }

    fn segment(&mut self, line: &str) -> Result<(), String> {
        let Header { variables, constraints, objectives, .. } = self.header;
        let (letter, rest) = line.split_at_checked(1).unwrap_or_default();
        let first = || rest.split_ascii_whitespace().next().unwrap_or("");
        let last = || rest.split_ascii_whitespace().next_back().unwrap_or("");
        match letter {
            "C" => {
                let row = index(first(), constraints)?;
                let formula = self.expressions.formula(self.lines)?;
                let sum = &mut self.draft.rows[row].sum;
                match formula.as_constant() {
                    Some(constant) => sum.constant = constant,
                    None => sum.formula = Some(formula),
                }
                self.parts += 1;
            }
            "O" => {
                index(first(), objectives)?;
                let [_, maximise] = counts(rest)?;
                self.draft.sense = if maximise == 0 { Sense::Minimize } else { Sense::Maximize };
                self.draft.objective.formula = Some(self.expressions.formula(self.lines)?);
                self.parts += 1;
            }
            "J" | "G" => {
                let sum = match letter {
                    "J" => &mut self.draft.rows[index(first(), constraints)?].sum,
                    _ => index(first(), objectives).map(|_| &mut self.draft.objective)?,
                };
                let [_, terms] = counts(rest)?;
                for _ in 0..terms {
                    sum.linear.push(self.lines.pair(variables)?);
                }
                self.parts += terms;
            }
            "V" => {
                let [name, terms] = counts(rest)?;
                self.expressions.define(self.lines, name, terms)?;
            }
            "r" => {
                for row in &mut self.draft.rows {
                    (row.lower, row.upper) = range(self.lines.needed()?)?;
                    row.line = self.lines.number;
                }
                self.parts += constraints;
            }
            "b" => {
                for variable in &mut self.draft.variables {
                    (variable.lower, variable.upper) = range(self.lines.needed()?)?;
                    variable.line = self.lines.number as u32;
                }
                self.parts += variables;
            }
            "S" if ["sos", "sosno"].contains(&last()) => {
                return Err(unsupported("SOS constraints"));
            }
            "S" => self.skip(counts::<2>(rest)?[1])?,
            "d" | "x" | "k" => self.skip(counts::<1>(rest)?[0])?,
            "F" => return Err(unsupported(&format!("the external function {}", quoted(last())))),
            _ => return Err(format!("expected the start of a segment, not {}", quoted(line))),
        }
        Ok(())
    }

    fn skip(&mut self, lines: usize) -> Result<(), String> {
        (0..lines).try_for_each(|_| self.lines.needed().map(drop))
    }
}

fn range(line: &str) -> Result<(f64, f64), String> {
    let mut fields = line.split_ascii_whitespace();
    let kind = fields.next();
    let mut next = || number(fields.next().unwrap_or("")).map(limit);
    Ok(match kind {
        Some("0") => (next()?, next()?),
        Some("1") => (f64::NEG_INFINITY, next()?),
        Some("2") => (next()?, f64::INFINITY),
        Some("3") => (f64::NEG_INFINITY, f64::INFINITY),
        Some("4") => next().map(|value| (value, value))?,
        _ => return Err(format!("expected a range, not {}", quoted(line))),
    })
}

/// The names in the `.col` or `.row` file beside the model, or else a letter and the index.
fn names(
    model: &Path,
    extension: &str,
    letter: char,
    count: usize,
) -> impl Iterator<Item = String> {
    let path = model.with_extension(extension);
    let text =
        File::open(&path).and_then(|file| Ok(file.text(None, &mut Vec::new())?.into_owned()));
    let mut listed: Vec<String> = text.unwrap_or_default().lines().map(str::to_owned).collect();
    // The row file ends with the objective. Any other length is left from another model.
    if listed.len() != count && (listed.len(), extension) != (count + 1, "row") {
        listed.clear();
    }
    let made_up = (listed.len()..count).map(move |index| format!("{letter}{index}"));
    listed.into_iter().chain(made_up).take(count)
}
