//! Where the money goes, and what would save more.

use ep_core::internal::digest::{Limit, Margin, margins};
use ep_core::{Costs, Outcome};

use super::{Plan, Section, only_if, signed};
use crate::numbers::grouped;
use crate::report::{Cell, Table};

impl Plan<'_> {
    /// The cost by kind, beside the start's. None if it is all freight.
    pub fn costs(&self) -> Option<Section> {
        let kinds =
            |it: Costs| [it.freight, it.lane_charges, it.site_costs, it.shortage, it.total()];
        let (now, before) =
            (kinds(self.digest.costs), self.start.as_ref().map(|it| kinds(it.costs)));
        let occurs = |kind: usize| now[kind] != 0.0 || before.is_some_and(|it| it[kind] != 0.0);
        if !(1..4).any(occurs) {
            return None;
        }
        let (freight, total) =
            if self.is_profit() { ("earned on lanes", "profit") } else { ("freight", "total") };
        let names = [freight, "lane charges", "site costs", "shortage", total];
        let has_shares = now.iter().all(|&cost| cost >= 0.0) && now[4] > 0.0;
        let this = if before.is_some() {
            ">this plan"
        } else if self.is_profit() {
            ">amount"
        } else {
            ">cost"
        };
        let mut table = Table::new(["", ">start", this, ">change", ">share", ""]);
        for kind in (0..5).filter(|&kind| kind == 4 || occurs(kind)) {
            let share = (has_shares && kind < 4).then(|| now[kind] / now[4]);
            let before = before.map(|it| it[kind]);
            table.row([
                Cell::from(names[kind]),
                before.map(|it| self.worth(it)).unwrap_or_default().into(),
                self.worth(now[kind]).into(),
                before.map(|it| signed(self.worth(now[kind] - it))).unwrap_or_default().into(),
                share.map(|it| format!("{:.1}%", 100.0 * it)).unwrap_or_default().into(),
                share.map_or("".into(), Cell::Bar),
            ]);
        }
        let title = if self.is_profit() { "Profit by kind" } else { "Cost by kind" };
        let table = table.without_empty_columns().ending_in_a_total();
        Some(Section { title: title.to_owned(), note: String::new(), table })
    }

    /// What one more unit of each supply or capacity would save, if the problem is linear.
    pub fn margins(&self, outcome: &Outcome) -> Option<Section> {
        let margins = margins(outcome, &self.digest)?;
        let (verb, column) = if self.is_profit() { ("earn", ">earns") } else { ("save", ">saves") };
        let row = |margin: &Margin| {
            let bound = only_if(!margin.is_exact, || "at most ".to_owned());
            [Cell::from(&margin.label), (bound + &grouped(margin.saving, 7)).into()]
        };
        let has_capacities =
            margins.iter().any(|it| matches!(it.limit, Limit::Site(_) | Limit::Lane(_)));
        let note = match margins.is_empty() {
            true => format!(
                "Nothing: no one supply or capacity would {verb} anything if it alone were raised."
            ),
            false => format!(
                "Each is for raising that one {} alone, and holds until another limit is reached.",
                if has_capacities { "supply or capacity" } else { "supply" }
            ),
        };
        let table = self.table((["one more unit of", column], "limit"), &margins, row);
        Some(Section { title: format!("What one more unit would {verb}"), note, table })
    }
}
