//! Recombination of the whole population: a child is assembled from pooled clusters.
//!
//! Choosing clusters that cover each site once is set partitioning. Its relaxation is smoothed:
//! a cluster's weight is `exp((its sites' shares - its cost) / softness)`, and the shares are
//! adjusted, site by site, until the weights at every site sum to one.

use ep_core::internal::Stream;
use rand::RngExt;

use super::clusters::{Cluster, Clusters};
use super::knob;

pub(crate) struct Pool {
    pub(crate) clusters: Clusters,
    /// What it costs to serve each site, as far as the clusters tell.
    pub(crate) shares: Vec<f64>,
    pub(crate) softness: f64,
    cover: Cover,
}

/// Clusters' weights, and the clusters at each site.
#[derive(Clone, Default)]
struct Cover {
    weights: Vec<f64>,
    at: Vec<Vec<u32>>,
    /// The weight of leaving each site out.
    slack: Vec<f64>,
}

impl Cover {
    /// Makes the weights at one site sum to one, and returns the factor.
    fn balance(&mut self, site: usize) -> f64 {
        let at = &self.at[site];
        let sum: f64 = at.iter().map(|&cluster| self.weights[cluster as usize]).sum();
        let factor = 1.0 / (sum + self.slack[site]).max(1e-30);
        at.iter().for_each(|&cluster| self.weights[cluster as usize] *= factor);
        self.slack[site] *= factor;
        factor
    }
}

impl Pool {
    pub(crate) fn new(shares: Vec<f64>, softness: f64) -> Self {
        Self { clusters: Clusters::default(), shares, softness, cover: Cover::default() }
    }

    fn excess(shares: &[f64], cluster: &Cluster) -> f64 {
        cluster.cost - cluster.sites.iter().map(|&site| shares[site as usize]).sum::<f64>()
    }

    /// Fits the shares to the clusters, and keeps the `most` that fit best.
    pub(crate) fn refit(&mut self, most: usize, sweeps: usize) {
        if self.clusters.all.len() > most {
            self.fit(sweeps / 2);
            let shares = &self.shares;
            let mut excesses: Vec<f64> =
                self.clusters.all.iter().map(|cluster| Self::excess(shares, cluster)).collect();
            let cutoff = *excesses.select_nth_unstable_by(most, f64::total_cmp).1;
            self.clusters.retain(|cluster| Self::excess(shares, cluster) < cutoff);
        }
        self.fit(sweeps);
    }

    pub(crate) fn margin(&self) -> f64 {
        self.clusters
            .all
            .iter()
            .map(|cluster| Self::excess(&self.shares, cluster))
            .fold(0.0, f64::max)
    }

    fn fit(&mut self, sweeps: usize) {
        let sites = self.shares.len();
        let weight = |cluster| {
            (-Self::excess(&self.shares, cluster) / self.softness).clamp(-300.0, 300.0).exp()
        };
        self.cover.weights = self.clusters.all.iter().map(weight).collect();
        self.cover.at = vec![Vec::new(); sites];
        self.cover.slack = vec![0.0; sites];
        for (index, cluster) in (0..).zip(&self.clusters.all) {
            cluster.sites.iter().for_each(|&site| self.cover.at[site as usize].push(index));
        }
        for _ in 0..sweeps {
            for site in 0..sites {
                if !self.cover.at[site].is_empty() {
                    self.shares[site] += self.softness * self.cover.balance(site).ln();
                }
            }
        }
    }

    /// Disjoint clusters, beginning with `kept`, chosen one by one until at most `rest` sites are left.
    pub(crate) fn assemble<'a>(
        &'a self,
        kept: Vec<&'a Cluster>,
        rest: usize,
        rng: &mut Stream,
    ) -> Vec<&'a Cluster> {
        let mut cover = self.cover.clone();
        cover.slack.fill(knob("slack", 0.01));
        let (greed, sweeps) = (knob("greed", 2.0) as i32, knob("dsw", 4.0) as usize);
        let mut open: Vec<usize> = (0..cover.at.len()).collect();
        let mut alive: Vec<u32> = (0..cover.weights.len() as u32).collect();
        let (mut chosen, mut settled) = (kept, 0);
        loop {
            for cluster in &chosen[settled..] {
                for &site in &cluster.sites {
                    cover.at[site as usize]
                        .iter()
                        .for_each(|&other| cover.weights[other as usize] = 0.0);
                }
                open.retain(|&site| !cluster.sites.contains(&(site as u32)));
            }
            settled = chosen.len();
            alive.retain(|&cluster| cover.weights[cluster as usize] > 0.0);
            if open.len() <= rest || alive.is_empty() {
                return chosen;
            }
            for &site in &open {
                cover.at[site].retain(|&cluster| cover.weights[cluster as usize] > 0.0);
            }
            for _ in 0..sweeps {
                open.iter().for_each(|&site| {
                    cover.balance(site);
                });
            }
            let appeal = |&cluster: &u32| cover.weights[cluster as usize].powi(greed);
            let mut ticket = rng.random::<f64>() * alive.iter().map(appeal).sum::<f64>();
            let winner = alive.iter().find(|cluster| {
                ticket -= appeal(cluster);
                ticket <= 0.0
            });
            chosen.push(&self.clusters.all[*winner.unwrap_or(&alive[0]) as usize]);
        }
    }
}
