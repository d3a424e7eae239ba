//! Binary and Gray coding of a point as a bit string.

use serde::{Deserialize, Serialize};

use super::strings::{Strings, read, write};
use crate::ranges::Range;

/// The widest gene whose every code is exact as a float.
pub(super) const MOST_BITS: u32 = 52;

/// How a gene's bits spell a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Coding {
    /// Place value.
    Binary,
    /// The reflected code, in which neighbouring numbers differ in one bit.
    Gray,
}

/// One variable's field of the string, and the values that it stands for.
#[derive(Clone, Debug)]
struct Gene {
    offset: usize,
    mask: u64,
    step: f64,
    range: Range,
}

impl Gene {
    fn new(offset: usize, mask: u64, range: Range) -> Self {
        let step = match range.is_integer {
            true => (range.width() + 1.0) / (mask + 1) as f64,
            // A shade long, so that the top code reaches the top of the range exactly.
            false => range.width() / mask.max(1) as f64 * (1.0 + 4.0 * f64::EPSILON),
        };
        Self { offset, mask, step, range }
    }

    #[inline]
    fn value(&self, number: u64) -> f64 {
        let rise = number as i64 as f64 * self.step;
        // `floor` would be a library call, which the compiler makes for every gene.
        let is_cut = self.range.is_integer && rise < i64::MAX as f64;
        let value = self.range.low + if is_cut { rise as i64 as f64 } else { rise };
        if value < self.range.high { value } else { self.range.high }
    }

    fn number(&self, value: f64) -> u64 {
        let steps = (value - self.range.low) / self.step;
        (if self.range.is_integer { steps.ceil() } else { steps.round() } as u64).min(self.mask)
    }
}

/// The layout of a string: a gene for each variable, end to end.
#[derive(Clone, Debug)]
pub struct Genome {
    genes: Vec<Gene>,
    coding: Coding,
    length: usize,
}

impl Genome {
    /// Gives `bits` to each variable, but to a bounded integer just as many as it needs.
    pub fn new(ranges: &[Range], bits: u32, coding: Coding) -> Self {
        let mut length = 0;
        let gene = |&range: &Range| {
            let needed = (u64::BITS - (range.width() as u64).leading_zeros()).min(MOST_BITS);
            let bits = match (range.low, range.high) == (range.lower, range.upper) {
                true if range.is_integer || range.width() == 0.0 => needed,
                _ => bits,
            };
            length += bits as usize;
            Gene::new(length - bits as usize, (1 << bits) - 1, range)
        };
        Self { genes: ranges.iter().map(gene).collect(), coding, length }
    }

    /// The bits in a string.
    pub fn length(&self) -> usize {
        self.length
    }

    pub(super) fn dimension(&self) -> usize {
        self.genes.len()
    }

    /// Writes the point that a string stands for.
    #[inline]
    pub fn decode(&self, string: &[u64], point: &mut [f64]) {
        for (gene, value) in self.genes.iter().zip(point) {
            *value = gene.value(self.number(gene, string));
        }
    }

    /// Writes the string that comes nearest to a point.
    pub fn encode(&self, point: &[f64], string: &mut [u64]) {
        for (gene, &value) in self.genes.iter().zip(point) {
            self.spell(gene, gene.number(value), string);
        }
    }

    pub(super) fn range(&self, variable: usize) -> Range {
        self.genes[variable].range
    }

    pub(super) fn value(&self, variable: usize, string: &[u64]) -> f64 {
        let gene = &self.genes[variable];
        gene.value(self.number(gene, string))
    }

    /// Gives a gene another range, and respells it in every string to keep its value.
    pub(super) fn set_range(&mut self, variable: usize, range: Range, strings: &mut Strings) {
        let old = &self.genes[variable];
        let new = Gene::new(old.offset, old.mask, range);
        for index in 0..strings.count() {
            let number = new.number(self.value(variable, strings.get(index)));
            self.spell(&new, number, strings.get_mut(index));
        }
        self.genes[variable] = new;
    }

    #[inline]
    fn number(&self, gene: &Gene, string: &[u64]) -> u64 {
        let field = read(string, gene.offset, gene.mask);
        match self.coding {
            Coding::Binary => field,
            Coding::Gray => [1, 2, 4, 8, 16, 32].iter().fold(field, |bits, by| bits ^ bits >> by),
        }
    }

    fn spell(&self, gene: &Gene, number: u64, string: &mut [u64]) {
        let field = if self.coding == Coding::Gray { number ^ number >> 1 } else { number };
        write(string, gene.offset, gene.mask, field);
    }
}
