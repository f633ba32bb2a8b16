//! Each query, with the SQL that one would write by hand for this data.

use crate::Result;
use db::{Driver, Route, Stop, Trip};
use nrc_runtime::rusqlite::Connection;
use nrc_runtime::{query, schema};

schema! { mod db = sqlite("schema.sql"); }

pub struct Case {
    pub label: &'static str,
    /// Gives the first column.
    pub query: fn(&Connection) -> Result<Vec<i64>>,
    pub by_hand: &'static str,
}

const NONE: Option<i64> = None;

macro_rules! cases {
    ($($label:literal { $($query:tt)* } $by_hand:literal)*) => {
        &[$(Case {
            label: $label,
            query: |conn| Ok(query! { $($query)* }.run(conn)?.into_iter().map(|row| row.0).collect()),
            by_hand: $by_hand,
        }),*]
    };
}

pub const ALL: &[Case] = cases! {
    "A page of trips that have a late stop" {
        for t in Trip where Stop.any(|s| s.trip == t.id && s.delay > 40) order by t.id desc limit 20 yield (t.id, t.fare)
    }
    "SELECT id, fare FROM trip t WHERE EXISTS (SELECT 1 FROM stop WHERE trip = t.id AND delay > 40) \
     ORDER BY id DESC LIMIT 20"

    "The routes that one driver has driven" {
        for r in Route where Trip.any(|t| t.route == r.id && t.driver == #(7)) yield (r.id, r.name)
    }
    "SELECT id, name FROM route WHERE id IN (SELECT route FROM trip WHERE driver = 7)"

    "A page with a count that no index serves" {
        for t in Trip order by t.id limit 20 yield (t.id, Trip.filter(|o| o.day == t.day).count())
    }
    "WITH page AS (SELECT id, day FROM trip ORDER BY id LIMIT 20) SELECT id, n FROM page JOIN (SELECT \
     day, count(*) AS n FROM trip WHERE day IN (SELECT day FROM page) GROUP BY day) USING (day) ORDER \
     BY id"

    "Three aggregates for each route" {
        for r in Route
        let trips = Trip.filter(|t| t.route == r.id);
        yield (r.id, (trips.count(), trips.map(|t| t.fare).sum(), trips.map(|t| t.day).max()))
    }
    "SELECT r.id, count(t.id), coalesce(sum(fare), 0), max(day) FROM route r LEFT JOIN trip t ON \
     t.route = r.id GROUP BY r.id"

    "A sum that filters, sorts and is returned" {
        for d in Driver
        let takings = Trip.filter(|t| t.driver == d.id).map(|t| t.fare).sum();
        where takings > #(1_000_000) order by takings desc yield (d.id, takings)
    }
    "SELECT driver, sum(fare) FROM trip GROUP BY driver HAVING sum(fare) > 1000000 ORDER BY 2 DESC"

    "Trips above their route's average" {
        for t in Trip
        where Trip.filter(|o| o.route == t.route).map(|o| o.fare).avg().is_some_and(|usual| t.fare as f64 > usual)
        yield (t.id, t.fare)
    }
    "SELECT id, fare FROM trip JOIN (SELECT route, avg(fare) AS usual FROM trip GROUP BY route) USING \
     (route) WHERE fare > usual"

    "The busiest days, from groups that are used twice" {
        let days = Trip.group_by(|t| t.day).map(|(day, trips)| (day, trips.count()));
        days.filter(|day| day.1 == days.map(|other| other.1).max())
    }
    "WITH days AS (SELECT day, count(*) AS n FROM trip GROUP BY day) SELECT day, n FROM days WHERE n \
     = (SELECT max(n) FROM days)"

    "The groups of one zone's routes" {
        for (route, trips) in Trip.group_by(|t| t.route)
        for r in Route where r.id == route && r.zone == #(3)
        yield (r.id, trips.map(|t| t.fare).sum())
    }
    "SELECT r.id, sum(fare) FROM route r JOIN trip t ON t.route = r.id WHERE zone = 3 GROUP BY r.id"

    "A page over a left join of a join" {
        for r in Route
        let names = for t in Trip where t.route == r.id && t.day < 30 for d in Driver where d.id == t.driver yield d.name;
        for name in names.or_none() order by r.id limit 20 yield (r.id, name)
    }
    "SELECT r.id, d.name FROM route r LEFT JOIN trip t ON t.route = r.id AND day < 30 LEFT JOIN \
     driver d ON d.id = t.driver ORDER BY r.id LIMIT 20"

    "A join in each arm of an OR" {
        for t in Trip for s in Stop
        where s.trip == t.id && t.day == 5 && s.delay < 10 || s.trip == t.id && t.day == 5 && s.delay > 40
        yield (t.id, s.place)
    }
    "SELECT t.id, place FROM trip t JOIN stop s ON s.trip = t.id WHERE day = 5 AND (delay < 10 OR \
     delay > 40)"

    "The two longest trips of each route" {
        let longest = |route| for t in Trip where t.route == route order by t.minutes desc limit 2 yield t.id;
        for t in Trip where t.id in longest(t.route) yield (t.id, t.route)
    }
    "SELECT t.id, t.route FROM route r CROSS JOIN trip t ON t.id IN (SELECT id FROM trip WHERE route \
     = r.id ORDER BY minutes DESC LIMIT 2)"

    "The longest trip of each day" {
        for (day, trips) in Trip.group_by(|t| t.day)
        for t in (for t in trips order by t.minutes desc limit 1 yield t) yield (t.id, day)
    }
    "SELECT id, day FROM (SELECT id, day, row_number() OVER (PARTITION BY day ORDER BY minutes DESC) \
     AS n FROM trip) WHERE n = 1"

    "A page, sorted without an index, with children" {
        for t in Trip order by t.minutes desc limit 20 yield (t.id, Stop.filter(|s| s.trip == t.id).map(|s| s.delay))
    }
    "SELECT id FROM trip ORDER BY minutes DESC LIMIT 20; SELECT delay FROM stop WHERE trip = ?1"

    "Eight optional filters and three sorts" {
        for t in Trip
        where #(NONE).is_none_or(|n| t.day >= n) && #(NONE).is_none_or(|n| t.day < n)
        where #(NONE).is_none_or(|n| t.minutes >= n) && #(NONE).is_none_or(|n| t.minutes < n)
        where #(NONE).is_none_or(|n| t.route == n) && #(NONE).is_none_or(|n| t.driver == n)
        where #(NONE).is_none_or(|n| t.fare < n) && #(Some(500_000)).is_none_or(|n| t.fare >= n)
        order by match #("fare") { "day" => t.day, "fare" => t.fare, _ => t.id }
        limit 20 yield (t.id, t.fare)
    }
    "SELECT id, fare FROM trip WHERE fare >= 500000 ORDER BY fare LIMIT 20"
};
