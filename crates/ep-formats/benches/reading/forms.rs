//! One transport problem, written in each text form.

/// So many sources with 12 each, and as many destinations that need 10.
#[derive(Clone, Copy)]
pub(crate) struct Freight(pub(crate) usize);

fn rate(from: usize, to: usize) -> f64 {
    (100 + (from * 7_919 + to * 104_729) % 9_901) as f64 / 100.0
}

impl Freight {
    fn sites_as(self, joint: &str, write: impl Fn(usize) -> String) -> String {
        (0..self.0).map(write).collect::<Vec<_>>().join(joint)
    }

    fn lanes_as(self, joint: &str, write: impl Fn(usize, usize) -> String) -> String {
        self.sites_as(joint, |i| self.sites_as(joint, |j| write(i, j)))
    }

    /// The cost, and the rows of supply and demand.
    fn algebra(self, times: &str, row_joint: &str) -> (String, String) {
        let supply = |i| self.sites_as(" + ", |j| format!("x{i}_{j}")) + " <= 12";
        let demand = |j| self.sites_as(" + ", |i| format!("x{i}_{j}")) + " = 10";
        let rows = [self.sites_as(row_joint, supply), self.sites_as(row_joint, demand)];
        (
            self.lanes_as(" + ", |i, j| format!("{}{times}x{i}_{j}", rate(i, j))),
            rows.join(row_joint),
        )
    }

    pub(crate) fn tableau(self) -> String {
        let names = self.sites_as(",", |j| format!("Town {j}"));
        let row = |i| format!("Plant {i},{},12", self.sites_as(",", |j| rate(i, j).to_string()));
        let (rows, demand) = (self.sites_as("\n", row), self.sites_as(",", |_| "10".into()));
        format!(",{names},supply\n{rows}\ndemand,{demand},\n")
    }

    pub(crate) fn lanes(self) -> String {
        let lanes = self.lanes_as("\n", |i, j| format!("Plant {i},Town {j},{}", rate(i, j)));
        format!("from,to,rate\n{lanes}\n")
    }

    pub(crate) fn sites(self) -> String {
        let sites = self.sites_as("\n", |k| format!("Plant {k},12,\nTown {k},,10"));
        format!("name,supply,demand\n{sites}\n")
    }

    pub(crate) fn transport(self) -> String {
        let [supply, demand] = ["12", "10"].map(|amount| self.sites_as(",", |_| amount.into()));
        let rates = self.sites_as("],[", |i| self.sites_as(",", |j| rate(i, j).to_string()));
        format!(r#"{{"supply":[{supply}],"demand":[{demand}],"parameters":{{"c":[[{rates}]]}}}}"#)
    }

    pub(crate) fn general(self) -> String {
        let variables = self.lanes_as(",", |i, j| format!(r#"{{"name":"x{i}_{j}","lower":0}}"#));
        let (cost, rows) = self.algebra("*", "\",\"");
        format!(r#"{{"variables":[{variables}],"objective":"{cost}","constraints":["{rows}"]}}"#)
    }

    pub(crate) fn lp(self) -> String {
        let (cost, rows) = self.algebra(" ", "\n");
        format!("Minimize\n{cost}\nSubject To\n{rows}\nEnd\n")
    }

    pub(crate) fn mps(self) -> String {
        let rows = self.sites_as("\n", |k| format!(" L s{k}\n E d{k}"));
        let column = |i, j| format!(" x{i}_{j} cost {} s{i} 1\n x{i}_{j} d{j} 1", rate(i, j));
        let columns = self.lanes_as("\n", column);
        let sides = self.sites_as("\n", |k| format!(" RHS s{k} 12 d{k} 10"));
        format!("NAME\nROWS\n N cost\n{rows}\nCOLUMNS\n{columns}\nRHS\n{sides}\nENDATA\n")
    }

    pub(crate) fn nl(self) -> String {
        let (n, lanes) = (self.0, self.0 * self.0);
        let row = |row: usize, lane: &dyn Fn(usize) -> usize| {
            format!("C{row}\nn0\nJ{row} {n}\n{}", self.sites_as("\n", |k| format!("{} 1", lane(k))))
        };
        let segments = [
            format!("g3 1 1 0\n{lanes} {} 1 0 {n}\n0 0\n0 0\n0 0 0\n0 0 0 1\n0 0 0 0 0", 2 * n),
            format!("{} {lanes}\n0 0\n0 0 0 0 0\nO0 0\nn0", 2 * lanes),
            format!("r\n{}{}b\n{}", "1 12\n".repeat(n), "4 10\n".repeat(n), "2 0\n".repeat(lanes)),
            self.sites_as("\n", |i| row(i, &|j| i * n + j)),
            self.sites_as("\n", |j| row(n + j, &|i| i * n + j)),
            format!("G0 {lanes}"),
            self.lanes_as("\n", |i, j| format!("{} {}", i * n + j, rate(i, j))),
        ];
        segments.join("\n")
    }
}
