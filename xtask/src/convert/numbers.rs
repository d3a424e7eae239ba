//! A text of numbers, in which line breaks mean nothing.

use std::iter::Peekable;
use std::str::FromStr;
use std::vec::IntoIter;

use anyhow::{Context, Result, bail};

pub(super) struct Numbers<'a> {
    /// Each with the number of its line.
    words: Peekable<IntoIter<(usize, &'a str)>>,
}

impl<'a> Numbers<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines());
        let words = lines.flat_map(|(at, line)| line.split_whitespace().map(move |it| (at, it)));
        Self { words: words.collect::<Vec<_>>().into_iter().peekable() }
    }

    /// Passes over this word if it comes next, and says whether it did.
    pub(super) fn skip(&mut self, word: &str) -> bool {
        self.words.next_if(|next| next.1 == word).is_some()
    }

    fn parsed<T: FromStr>(&mut self, what: &str, is_valid: impl Fn(&T) -> bool) -> Result<T> {
        let (line, word) = self.words.next().with_context(|| format!("it ends before {what}"))?;
        let value = word.parse().ok().filter(is_valid);
        value.with_context(|| format!("line {line}: expected {what}, and found `{word}`"))
    }

    /// A number of things, of which there can be no more than there are words left to describe them.
    pub(super) fn size(&mut self, what: &str) -> Result<usize> {
        let most = self.words.len();
        self.parsed(&format!("the number of {what}"), |size| (1..most).contains(size))
    }

    /// The index of one of so many sites, which the text counts from 1.
    pub(super) fn site(&mut self, sites: usize) -> Result<usize> {
        let what = format!("a site from 1 to {sites}");
        Ok(self.parsed::<usize>(&what, |site| (1..=sites).contains(site))? - 1)
    }

    pub(super) fn one(&mut self, what: &str) -> Result<f64> {
        self.parsed(what, |value: &f64| value.is_finite())
    }

    pub(super) fn row(&mut self, length: usize, what: &str) -> Result<Vec<f64>> {
        (0..length).map(|_| self.one(what)).collect()
    }

    pub(super) fn rows(&mut self, rows: usize, length: usize, what: &str) -> Result<Vec<Vec<f64>>> {
        (0..rows).map(|_| self.row(length, what)).collect()
    }

    pub(super) fn expect_end(&mut self) -> Result<()> {
        match self.words.next() {
            Some((line, word)) => bail!("line {line}: expected the end, and found `{word}`"),
            None => Ok(()),
        }
    }
}
