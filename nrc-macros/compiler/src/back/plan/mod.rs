//! Rewrites normal forms into those that a person would write. `passes` lists them in order; `subqueries` holds what
//! several share, and `switches` finds the cases to specialise on.

pub(super) mod domains;
pub(super) mod duplicates;
pub(super) mod finish;
pub(super) mod firsts;
pub(super) mod groups;
pub(super) mod joins;
pub(super) mod masks;
pub(super) mod membership;
pub(super) mod narrowing;
pub(super) mod repeated;
pub(super) mod sorted_sets;
mod subqueries;
mod switches;
pub(super) mod ties;
pub(super) mod totals;
pub(super) mod upserts;

pub(super) use switches::switches;
