//! The LP format of CPLEX, as Gurobi, HiGHS, GLPK, PuLP and Pyomo also write it.

mod lexer;
mod sum;

use ep_core::internal::text::suggestion;
use ep_core::{Error, Problem, Sense};

use super::draft::{Draft, Row};
use super::{limit, unsupported};
use crate::file::on_line;
use lexer::{Lexer, Relation, Section, Token, section_names};

struct Parser<'a, 'w> {
    lexer: Lexer<'a>,
    draft: Draft<'a>,
    /// The warning about the first variable that only a bound or a type names.
    stray: &'w mut Option<String>,
}

pub(crate) fn read(text: &str, warnings: &mut Vec<String>) -> Result<Problem, Error> {
    let mut stray = None;
    let mut parser =
        Parser { lexer: Lexer::new(text)?, draft: Draft::default(), stray: &mut stray };
    parser.objective()?;
    parser.sections().map_err(|error| misspelt_section(text, &error).unwrap_or(error))?;
    let problem = parser.draft.build();
    warnings.extend(stray);
    problem
}

/// A misspelt keyword reads as a name, and the fault only shows on its line or the next.
fn misspelt_section(text: &str, error: &Error) -> Option<Error> {
    let Error::Input { place, .. } = error else { return None };
    let failed: usize = place.strip_prefix("line ")?.parse().ok()?;
    let mut lines = (1..).zip(text.lines()).skip(failed.saturating_sub(2)).take(2);
    lines.find_map(|(line, text)| {
        let words = text.trim().to_lowercase();
        let is_known = section_names().any(|name| name == words) || words.len() < 5;
        let hint = if is_known { String::new() } else { suggestion(&words, section_names()) };
        let is_keyword = matches!(Lexer::new(text).ok()?.token, Token::Section(_));
        let cause = format!("unknown section `{}`{hint}", text.trim());
        (!hint.is_empty() && !is_keyword).then(|| on_line(line, cause))
    })
}

impl<'a> Parser<'a, '_> {
    fn objective(&mut self) -> Result<(), Error> {
        self.draft.sense = match self.lexer.token {
            Token::Section(Section::Minimize) => Sense::Minimize,
            Token::Section(Section::Maximize) => Sense::Maximize,
            Token::Section(Section::Lacking(feature)) => {
                return Err(on_line(self.lexer.line, unsupported(feature)));
            }
            Token::Label(word) if word.to_lowercase().starts_with("min") => Sense::Minimize,
            Token::Label(word) if word.to_lowercase().starts_with("max") => Sense::Maximize,
            _ => return Err(self.lexer.expected("`Minimize` or `Maximize`")),
        };
        self.lexer.advance()?;
        self.label()?;
        self.draft.objective = self.sum()?;
        Ok(())
    }

    fn sections(&mut self) -> Result<(), Error> {
        loop {
            let (line, Token::Section(section)) = (self.lexer.line, self.lexer.token) else {
                return Err(self.lexer.expected("`+`, `-` or a section such as `Subject To`"));
            };
            match section {
                Section::End => return Ok(()),
                Section::Minimize | Section::Maximize => {
                    return Err(on_line(line, unsupported("several objectives")));
                }
                _ => self.lexer.advance()?,
            }
            while self.goes_on(section) {
                match section {
                    Section::Constraints => self.constraint()?,
                    Section::Bounds => self.bound()?,
                    Section::Lacking(feature) => return Err(on_line(line, unsupported(feature))),
                    _ => self.integer(section == Section::Binaries)?,
                }
            }
        }
    }

    /// In a list of variables, an indented `gen` or `bin` is the variable if there is one.
    fn goes_on(&mut self, section: Section) -> bool {
        let Lexer { token, spelling, is_indented, .. } = self.lexer;
        let is_list = matches!(section, Section::Integers | Section::Binaries);
        if let Token::Section(_) = token
            && is_list
            && is_indented
            && self.draft.known_variable(spelling).is_ok()
        {
            self.lexer.token = Token::Name(spelling);
        }
        !matches!(self.lexer.token, Token::Section(_) | Token::EndOfFile)
    }

    fn label(&mut self) -> Result<Option<&'a str>, Error> {
        let Token::Label(label) = self.lexer.token else { return Ok(None) };
        self.lexer.advance().map(|()| Some(label))
    }

    fn constraint(&mut self) -> Result<(), Error> {
        let (line, label) = (self.lexer.line, self.label()?);
        let mut range = (f64::NEG_INFINITY, f64::INFINITY);
        let left = self.left_limit(&mut range)?;
        let sum = self.sum()?;
        if left.is_none() || matches!(self.lexer.token, Token::Relation(_)) {
            self.right_limit(left, &mut range)?;
        }
        // With no end mark, a term after the number would silently join the next constraint.
        if !self.lexer.starts_line && matches!(self.lexer.token, Token::Name(_) | Token::Symbol(_))
        {
            let cause = "the right side is one number; move variables to the left";
            return Err(on_line(self.lexer.line, cause));
        }
        let name = label.map_or_else(|| format!("row on line {line}").into(), Into::into);
        self.draft.rows.push(Row { name, sum, lower: range.0, upper: range.1, line });
        Ok(())
    }

    fn bound(&mut self) -> Result<(), Error> {
        let (line, mut range) = (self.lexer.line, (f64::NAN, f64::NAN));
        let left = self.left_limit(&mut range)?;
        let variable = self.declared()?;
        match self.lexer.token {
            Token::Name(word) if left.is_none() && word.eq_ignore_ascii_case("free") => {
                range = (f64::NEG_INFINITY, f64::INFINITY);
                self.lexer.advance()?;
            }
            Token::Relation(_) => self.right_limit(left, &mut range)?,
            _ if left.is_some() => {}
            _ => return Err(self.lexer.expected("`<=`, `>=`, `=` or `free`")),
        }
        let variable = &mut self.draft.variables[variable];
        variable.lower = if range.0.is_nan() { variable.lower } else { range.0 };
        variable.upper = if range.1.is_nan() { variable.upper } else { range.1 };
        variable.line = line as u32;
        Ok(())
    }

    fn integer(&mut self, is_binary: bool) -> Result<(), Error> {
        let index = self.declared()?;
        let variable = &mut self.draft.variables[index];
        variable.is_integer = true;
        if is_binary {
            (variable.lower, variable.upper) = (variable.lower.max(0.0), variable.upper.min(1.0));
        }
        Ok(())
    }

    /// A variable in a bound or a list of types. The format lets it be new, but a slip is likelier.
    fn declared(&mut self) -> Result<usize, Error> {
        let Token::Name(name) = self.lexer.token else {
            return Err(self.lexer.expected("a variable"));
        };
        let known = if self.stray.is_none() { Some(self.draft.known_variable(name)) } else { None };
        if let Some(Err(cause)) = &known {
            *self.stray = Some(on_line(self.lexer.line, cause).to_string());
        }
        self.lexer.advance()?;
        Ok(known.and_then(Result::ok).unwrap_or_else(|| self.draft.variable(name)))
    }

    /// Reads `NUMBER <=`, or the like, if that comes next.
    fn left_limit(&mut self, range: &mut (f64, f64)) -> Result<Option<Relation>, Error> {
        let before = self.lexer.clone();
        let sign = self.signs()?.unwrap_or(1.0);
        if let Token::Number(value) = self.lexer.token
            && let () = self.lexer.advance()?
            && let Token::Relation(relation) = self.lexer.token
        {
            let value = limit(sign * value);
            range.0 = if relation == Relation::AtLeast { range.0 } else { value };
            range.1 = if relation == Relation::AtMost { range.1 } else { value };
            return self.lexer.advance().map(|()| Some(relation));
        }
        self.lexer = before;
        Ok(None)
    }

    fn right_limit(&mut self, left: Option<Relation>, range: &mut (f64, f64)) -> Result<(), Error> {
        let Token::Relation(relation) = self.lexer.token else {
            return Err(self.lexer.expected("`+`, `-`, `<=`, `>=` or `=`"));
        };
        if left.is_some_and(|left| left != relation || left == Relation::Equal) {
            return Err(on_line(self.lexer.line, "a range reads `low <= sum <= high`"));
        }
        self.lexer.advance()?;
        let sign = self.signs()?.unwrap_or(1.0);
        let Token::Number(value) = self.lexer.token else {
            return Err(self.lexer.expected("a number on the right side"));
        };
        let value = limit(sign * value);
        range.0 = if relation == Relation::AtMost { range.0 } else { value };
        range.1 = if relation == Relation::AtLeast { range.1 } else { value };
        self.lexer.advance()
    }
}
