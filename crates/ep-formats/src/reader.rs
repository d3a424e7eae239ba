//! The one way in: options, and the choice of a parser.

use std::path::{Path, PathBuf};

use ep_core::internal::json::{Command, read_problem};
use ep_core::{Error, Evaluator, Problem};

use crate::account::Account;
use crate::file::File;
use crate::flags::{Decimal, Flags, PerLane};
use crate::format::Format;
use crate::model::{lp, mps, nl};
use crate::table::{self, cells::is_workbook};
use crate::{encoding, plan};

/// Reads problems, and points of them, from files of any [`Format`].
///
/// Each option is a flag of the `ep` program, and messages call it by that name.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Reader {
    format: Option<Format>,
    flags: Flags,
}

/// What was read, and what the user should know of how.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading<T> {
    /// The problem or the point.
    pub value: T,
    /// Each thing that was assumed or passed over, with its file and place.
    pub warnings: Vec<String>,
    /// Which cells of a problem's tables gave what.
    pub account: Account,
}

impl<T> Reading<T> {
    fn of(
        read: impl FnOnce(&mut Vec<String>) -> Result<(T, Account), Error>,
    ) -> Result<Self, Error> {
        let mut warnings = Vec::new();
        let result = read(&mut warnings);
        // A wrong guess at the encoding may be the real cause.
        let is_suspect = |warning: &&String| warning.ends_with(encoding::REMEDY);
        match (result, warnings.iter().find(is_suspect)) {
            (Err(Error::Input { place, cause, .. }), Some(suspect)) => {
                Err(Error::input(place, format!("{cause}\n{suspect}")))
            }
            (result, _) => result.map(|(value, account)| Self { value, warnings, account }),
        }
    }
}

impl Reader {
    /// A reader that goes by each file's extension and content.
    pub fn new() -> Self {
        Self::default()
    }

    /// The problem file's format, whatever its name.
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// The encoding of text that is not Unicode, such as `windows-1250`.
    pub fn encoding(mut self, label: impl Into<String>) -> Self {
        self.flags.encoding = Some(label.into());
        self
    }

    /// The decimal mark of tables, which settles whether `1,250` is a thousand or one.
    pub fn decimal(mut self, mark: Decimal) -> Self {
        self.flags.decimal = Some(mark);
        self
    }

    /// The workbook's sheet that holds the rates.
    pub fn sheet(mut self, name: impl Into<String>) -> Self {
        self.flags.sheet = Some(name.into());
        self
    }

    /// Adds a file of further tables, such as the supply and the demand that go with a lane list.
    pub fn sites(mut self, path: impl Into<PathBuf>) -> Self {
        self.flags.sites.push(path.into());
        self
    }

    /// Says what the cells at `place` are: a heading, a title, a sheet, or a range such as
    /// `Costs!B2:D3`. It may be repeated.
    ///
    /// The roles are `rates`, `supply`, `demand`, `cost`, `fixed`, `capacity`, `minimum`, `single`,
    /// `shortage`, `latitude`, `longitude`, `from`, `to`, `name`, `product`, `carrier`, `plan` and
    /// `ignore`. The place of `supply` or `demand` may also be one number for all sites.
    pub fn role(mut self, role: impl Into<String>, place: impl Into<String>) -> Self {
        self.flags.roles.push((role.into(), place.into()));
        self
    }

    /// Makes one site, which passes goods on, of every source and destination that share a name.
    pub fn transship(mut self) -> Self {
        self.flags.transship = true;
        self
    }

    /// Serves each site that has a demand by one lane only.
    pub fn single_source(mut self) -> Self {
        self.flags.single_source = true;
        self
    }

    /// Uses at most this many of the sites that have a fixed cost. If none has, the depots count, or
    /// else the sources.
    pub fn max_open(mut self, sites: usize) -> Self {
        self.flags.max_open = Some(sites);
        self
    }

    /// Ships as much as can be shipped, and that at least cost.
    pub fn allow_shortage(mut self) -> Self {
        self.flags.allow_shortage = true;
        self
    }

    /// Reads a table's rates as profits.
    pub fn maximize(mut self) -> Self {
        self.flags.maximize = true;
        self
    }

    /// Reads several tableaux of the same sites, or several columns of demand, as one for each
    /// product.
    pub fn products(mut self) -> Self {
        self.flags.products = true;
        self
    }

    /// A table's lane cost, as a formula of the flow `x` and the parameters, in place of `c*x`.
    pub fn cost(mut self, formula: impl Into<String>) -> Self {
        self.flags.cost = Some(formula.into());
        self
    }

    /// What a table's lanes cost for being used at all.
    pub fn fixed(self, charges: PerLane) -> Self {
        self.parameter("fixed", charges)
    }

    /// The most that a table's lanes carry.
    pub fn capacity(self, limits: PerLane) -> Self {
        self.parameter("capacity", limits)
    }

    /// Names values for use in the [cost](Self::cost).
    pub fn parameter(mut self, name: impl Into<String>, values: PerLane) -> Self {
        let name = name.into();
        self.flags.given.retain(|(earlier, _)| *earlier != name);
        self.flags.given.push((name, values));
        self
    }

    /// Reads a problem.
    pub fn problem(&self, path: impl AsRef<Path>) -> Result<Reading<Problem>, Error> {
        self.problem_with_commands(path.as_ref(), no_commands)
    }

    /// Reads a problem that is already in memory. `name` stands for the file's path.
    pub fn problem_from_bytes(
        &self,
        name: impl AsRef<Path>,
        bytes: &[u8],
    ) -> Result<Reading<Problem>, Error> {
        let file = File::new(name.as_ref(), bytes.into())?;
        Reading::of(|warnings| self.parse(&file, no_commands, warnings))
    }

    /// Reads a problem, and asks `launch`, with the file's text, for the evaluator of a command.
    #[doc(hidden)]
    pub fn problem_with_commands(
        &self,
        path: &Path,
        launch: impl FnOnce(&Command, &str) -> Result<Box<dyn Evaluator>, Error>,
    ) -> Result<Reading<Problem>, Error> {
        Reading::of(|warnings| self.parse(&File::open(path)?, launch, warnings))
    }

    /// Reads a point of `problem`: a JSON result, or a table of flows or of variables' values.
    pub fn point(
        &self,
        path: impl AsRef<Path>,
        problem: &Problem,
    ) -> Result<Reading<Vec<f64>>, Error> {
        Reading::of(|warnings| {
            let point = plan::read(&self.flags, &File::open(path.as_ref())?, problem, warnings)?;
            Ok((point, Account::default()))
        })
    }

    fn parse(
        &self,
        file: &File<'_>,
        launch: impl FnOnce(&Command, &str) -> Result<Box<dyn Evaluator>, Error>,
        warnings: &mut Vec<String>,
    ) -> Result<(Problem, Account), Error> {
        let format = match self.format.or_else(|| Format::by_extension(&file.plain_path())) {
            _ if is_workbook(&file.bytes) => Format::Table,
            Some(format) => format,
            None if nl::is_binary(&file.bytes) => Format::Nl,
            None => {
                Format::by_content(&file.text(self.flags.encoding.as_deref(), &mut Vec::new())?)
            }
        };
        if format == Format::Table {
            return table::problem(&self.flags, file, warnings);
        }
        Ok((model(&self.flags, file, format, launch, warnings)?, Account::default()))
    }
}

/// Reads any problem that is not a table.
fn model(
    flags: &Flags,
    file: &File<'_>,
    format: Format,
    launch: impl FnOnce(&Command, &str) -> Result<Box<dyn Evaluator>, Error>,
    warnings: &mut Vec<String>,
) -> Result<Problem, Error> {
    let is_binary = format == Format::Nl && nl::is_binary(&file.bytes);
    let text = if is_binary { "".into() } else { file.text(flags.encoding.as_deref(), warnings)? };
    let mut remarks = Vec::from_iter(flags.unused_by_models());
    let problem = match format {
        Format::Lp => lp::read(&text, &mut remarks),
        Format::Mps => mps::read(&text, &mut remarks),
        Format::Nl if is_binary => nl::read(&file.bytes, &file.plain_path(), &mut remarks),
        Format::Nl => nl::read(text.as_bytes(), &file.plain_path(), &mut remarks),
        _ => read_problem(&text, |command| launch(command, &text)),
    };
    warnings.extend(remarks.iter().map(|remark| format!("{}: {remark}", file.name())));
    problem.map_err(|error| file.blame(error))
}

fn no_commands(_: &Command, _: &str) -> Result<Box<dyn Evaluator>, Error> {
    let cause = "a `Reader` runs no commands; if you trust the file, read it with `ep::Launcher`";
    Err(Error::input("objective", cause))
}
