//! Narrows a collection of rows to its only one.

use super::{CollectionOrReturning, Query};
use crate::contract::expected::Expected;
use crate::contract::plan::Plan;
use crate::marker::{AtMostOne, One};
use std::marker::PhantomData;

/// The marker of an engine. It is not exported, which seals it.
pub trait Engine {
    /// The plan to run when its result may have no more than one row.
    fn for_one_row(plan: Plan, expected: Expected) -> Plan;
}

impl<T, S: CollectionOrReturning, E: Engine> Query<T, S, E> {
    /// The only row of a collection, or of a write with `returning`.
    ///
    /// Running it fails as [`NotFound`](crate::ErrorKind::NotFound) if there is none, and as
    /// [`TooMany`](crate::ErrorKind::TooMany) if there are several. A write has then changed nothing.
    ///
    /// On PostgreSQL a write checks inside its statement, so its `TooMany` aborts the caller's transaction. Its
    /// `NotFound` does so only if the table has a trigger that may have written all the same: any but an `AFTER`
    /// trigger for each row.
    pub fn one(self) -> Query<T, One, E> {
        self.expecting(Expected::One)
    }

    /// As [`one`](Self::one), but where there is no row, running it succeeds and gives `None`.
    pub fn optional(self) -> Query<T, AtMostOne, E> {
        self.expecting(Expected::AtMostOne)
    }

    fn expecting<Narrowed>(self, expected: Expected) -> Query<T, Narrowed, E> {
        let Query { plan, looks, parameters, decoder, .. } = self;
        Query { plan: E::for_one_row(plan, expected), looks, expected, parameters, decoder, markers: PhantomData }
    }
}
