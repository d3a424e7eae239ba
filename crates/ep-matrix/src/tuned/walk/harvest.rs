//! Notes the clusters that a walk passes through.

use super::Walk;
use crate::tuned::clusters::{Cluster, Clusters, key};

/// A cluster with more sites seldom fits among others.
const LARGEST: usize = 24;

/// Which clusters are worth noting.
#[derive(Clone, Copy)]
pub(crate) struct Harvest<'a> {
    /// What it should cost to serve each site.
    pub(crate) shares: &'a [f64],
    /// By how much a cluster may exceed its sites' shares.
    pub(crate) margin: f64,
}

impl<const W: usize> Walk<'_, W> {
    /// Looks at the trees that the last move changed.
    pub(super) fn harvest(&self, wanted: &Harvest<'_>, found: &mut Clusters) {
        let mut last = u16::MAX;
        for &site in &self.parted {
            let tree = self.forest.tree_of[site as usize];
            let sites = &self.forest.trees[tree as usize].sites;
            if std::mem::replace(&mut last, tree) != tree && sites.len() <= LARGEST {
                self.note(sites, wanted, found);
            }
        }
    }

    fn note(&self, members: &[u16], wanted: &Harvest<'_>, found: &mut Clusters) {
        let sites = || members.iter().map(|&site| self.sites[site as usize]);
        let edges = self.forest.edges_among(members);
        let (mut cost, mut shipped) = (0.0, 0);
        edges.for_each(|edge| {
            cost += self.lanes[self.edges[edge].lane as usize].cost;
            shipped += self.edges[edge].flow;
        });
        if cost > wanted.margin + sites().map(|site| wanted.shares[site as usize]).sum::<f64>() {
            return;
        }
        // A tree that has full lanes to others does not stand alone.
        let amounts: i64 = sites().map(|site| self.costs.network.amounts[site as usize]).sum();
        let key = key(sites());
        if amounts == 2 * shipped && found.would_take(key, cost) {
            let mut plan = Vec::with_capacity(members.len() - 1);
            edges.for_each(|edge| {
                plan.push((self.lanes[self.edges[edge].lane as usize].id, self.edges[edge].flow));
            });
            found.add(Cluster { key, sites: sites().collect(), plan: plan.into(), cost }.into());
        }
    }
}
