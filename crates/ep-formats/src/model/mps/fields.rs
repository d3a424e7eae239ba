//! An MPS line as a section's heading or as fields.

use std::ops::Range;

/// The columns of the six fields of the fixed layout.
const COLUMNS: [Range<usize>; 6] = [1..3, 4..12, 14..22, 24..36, 39..47, 49..61];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    /// Spaces part the fields.
    Free,
    /// Columns do, so names may hold spaces.
    Fixed,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    RightSides,
    Ranges,
    Bounds,
    /// One triangle of the objective's matrix.
    Triangle,
    /// All of the objective's matrix.
    Square,
    /// All of a constraint's matrix.
    RowSquare,
    Lacking(&'static str),
    End,
}

pub(super) const SECTIONS: [(&str, Section); 21] = [
    ("NAME", Section::Name),
    ("OBJSENSE", Section::Sense),
    ("OBJSENS", Section::Sense),
    ("OBJNAME", Section::ObjectiveName),
    ("ROWS", Section::Rows),
    ("LAZYCONS", Section::Rows),
    ("USERCUTS", Section::Rows),
    ("COLUMNS", Section::Columns),
    ("RHS", Section::RightSides),
    ("RANGES", Section::Ranges),
    ("BOUNDS", Section::Bounds),
    ("QUADOBJ", Section::Triangle),
    ("QMATRIX", Section::Square),
    ("QCMATRIX", Section::RowSquare),
    ("QSECTION", Section::Lacking("QSECTION; write QUADOBJ or QCMATRIX")),
    ("CSECTION", Section::Lacking("cones")),
    ("SOS", Section::Lacking("SOS constraints")),
    ("INDICATORS", Section::Lacking("indicator constraints")),
    ("GENCONS", Section::Lacking("general constraints")),
    ("PWLOBJ", Section::Lacking("piecewise-linear sections")),
    ("ENDATA", Section::End),
];

/// The section that a line opens, and what follows its keyword. Data may start in the first column
/// too, and with a name such as `RHS`, but then has more fields.
pub(super) fn heading(line: &str, present: Section) -> Option<(Section, &str)> {
    let text = line.trim_ascii();
    let (keyword, rest) = text.split_once([' ', '\t']).unwrap_or((text, ""));
    if !rest.is_empty() && line.starts_with([' ', '\t']) && present != Section::Name {
        return None;
    }
    let &(_, section) = SECTIONS.iter().find(|known| known.0.eq_ignore_ascii_case(keyword))?;
    let is_early = present == Section::Name;
    (is_early || !rest.trim_ascii().contains([' ', '\t'])).then_some((section, rest.trim_ascii()))
}

/// Replaces `fields` with those of a line that are not blank.
pub(super) fn split<'a>(
    line: &'a str,
    layout: Layout,
    fields: &mut Vec<&'a str>,
) -> Result<(), String> {
    fields.clear();
    if layout == Layout::Free || line.contains("'MARKER'") {
        // One more than any line may have.
        fields.extend(line.split_ascii_whitespace().take(COLUMNS.len() + 1));
        // From the third field on, `$` starts a comment.
        let comment = fields.iter().skip(2).position(|field| *field == "$");
        fields.truncate(comment.map_or(usize::MAX, |position| position + 2));
        return Ok(());
    }
    let byte_of = |column: usize| line.char_indices().nth(column).map_or(line.len(), |(at, _)| at);
    let mut read = 0;
    for columns in COLUMNS {
        let (start, end) = (byte_of(columns.start), byte_of(columns.end));
        if !line[read..start].trim_ascii().is_empty() {
            return Err("the fields are not in their fixed columns".to_owned());
        }
        fields.extend(Some(line[start..end].trim_ascii()).filter(|field| !field.is_empty()));
        read = end;
    }
    Ok(())
}
