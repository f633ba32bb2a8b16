//! Rewrites normal forms into those that a person would write. `passes` lists them in order. `correlation`, `layers`,
//! `scans` and `subqueries` hold what several share.

pub(super) mod alternatives;
pub(super) mod correlation;
pub(super) mod domains;
pub(super) mod duplicates;
pub(super) mod finish;
pub(super) mod firsts;
pub(super) mod groups;
pub(super) mod joins;
pub(super) mod layers;
pub(super) mod left_joins;
pub(super) mod lookups;
pub(super) mod masks;
pub(super) mod membership;
pub(super) mod narrowing;
pub(super) mod once;
pub(super) mod pages;
pub(super) mod parents;
pub(super) mod probes;
pub(super) mod repeated;
mod scans;
pub(super) mod semijoins;
pub(super) mod sharing;
pub(super) mod sorted_sets;
mod subqueries;

pub(super) mod ties;
pub(super) mod totals;
pub(super) mod upserts;
pub(super) mod windows;
