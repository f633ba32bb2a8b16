//! Queries such as an application has: pages, aggregates for each parent, optional filters. Chance alone seldom builds
//! the shapes that the planner looks for.

use super::Generator;
use super::types::INT;
use crate::value::{Value, joined};
use nrc_compiler::ir::types::Kind;

pub const CONSTRUCTS: &[&str] = &[
    "aggregate for each row",
    "alternatives",
    "chosen sort",
    "first of each",
    "joined groups",
    "large bound value",
    "left join of a join",
    "lookup",
    "many optional filters",
    "nested children",
    "page",
    "repeated Rust value",
    "test for children",
    "window",
];

struct Table {
    name: &'static str,
    key: &'static [&'static str],
    /// None of these is NULL.
    columns: &'static [&'static str],
    /// Its own column, and the table and column that it leads to. Those without an index come last.
    links: &'static [(&'static str, &'static Table, &'static str)],
}

static SHOP: Table = Table {
    name: "Shop",
    key: &["id"],
    columns: &["id", "region", "stars"],
    links: &[("id", &SALE, "shop"), ("id", &SALE, "shop"), ("stars", &SHOP, "stars"), ("region", &BUYER, "region")],
};
static BUYER: Table = Table {
    name: "Buyer",
    key: &["id"],
    columns: &["id", "age"],
    links: &[("id", &SALE, "buyer"), ("id", &SALE, "buyer"), ("region", &SHOP, "region"), ("region", &BUYER, "region")],
};
static SALE: Table = Table {
    name: "Sale",
    key: &["id"],
    columns: &["id", "day", "amount", "shop"],
    links: &[
        ("id", &LINE, "sale"),
        ("shop", &SHOP, "id"),
        ("buyer", &BUYER, "id"),
        ("shop", &SALE, "shop"),
        ("buyer", &SALE, "buyer"),
        ("day", &SALE, "day"),
    ],
};
static LINE: Table = Table {
    name: "Line",
    key: &["sale", "place"],
    columns: &["price", "sale", "place"],
    links: &[("sale", &SALE, "id"), ("sale", &LINE, "sale"), ("price", &BUYER, "age")],
};

/// A variable that holds a row, or a collection of rows.
#[derive(Clone)]
struct Named {
    name: String,
    table: &'static Table,
}

struct Writer<'g, 'a> {
    generator: &'g mut Generator<'a>,
    rows: Vec<Named>,
    collections: Vec<Named>,
    numbers: Vec<String>,
    options: Vec<String>,
    /// Sort keys that tell the rows apart.
    identity: Vec<String>,
    /// The Rust integers so far.
    hosts: Vec<String>,
    names: usize,
    has_lookups_and_windows: bool,
}

/// One seed in this many may have lookups by key and windows.
const LOOKUP_AND_WINDOW_SHARE: u64 = 5;

pub(super) fn query(generator: &mut Generator, seed: u64) -> String {
    let (rows, collections, numbers, options, identity, hosts) = Default::default();
    let has_lookups_and_windows = seed.is_multiple_of(LOOKUP_AND_WINDOW_SHARE);
    Writer { generator, rows, collections, numbers, options, identity, hosts, names: 0, has_lookups_and_windows }
        .query()
}

impl Writer<'_, '_> {
    fn choose(&mut self, weights: &[usize]) -> usize {
        self.generator.choices.weighted(weights)
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        self.generator.choices.pick(items).clone()
    }

    /// Text that the shrinker may drop or simplify as a whole.
    fn maybe(&mut self, chance: usize, text: impl FnOnce(&mut Self) -> String) -> String {
        let start = self.generator.choices.position();
        let text = if self.generator.choices.percent(chance) { text(self) } else { String::new() };
        self.generator.choices.close_span(start);
        text
    }

    fn note(&mut self, construct: &'static str) {
        self.generator.used.insert(construct);
    }

    fn name(&mut self, table: &'static Table) -> Named {
        self.names += 1;
        Named { name: format!("x{}", self.names), table }
    }

    fn query(&mut self) -> String {
        let table = self.pick(&[&SHOP, &SALE, &BUYER, &LINE]);
        let mut text = if self.has_lookups_and_windows {
            self.maybe(25, |it| it.window(table.name, table))
        } else {
            String::new()
        };
        if text.is_empty() {
            let first = self.name(table);
            text = format!("for {} in {} ", first.name, table.name);
            self.enter(first);
        }
        for chance in [85, 65, 45, 25] {
            text += &self.maybe(chance, Self::clause);
        }
        match self.choose(&[24, 2, 2, 1, 1]) {
            0 => {
                text += &self.maybe(50, Self::order);
                let mut items = vec![self.number(1)];
                items.extend(
                    [60, 35, 20].map(|chance| self.maybe(chance, Self::item)).into_iter().filter(|it| !it.is_empty()),
                );
                format!("{text}yield ({}, {})", self.identity[0], joined(items))
            }
            1 => format!("({text}yield {}).sum()", self.number(1)),
            3 => {
                let values = format!("({text}yield {})", self.number(1));
                format!("let values = {values}; (values.sum(), values.filter(|v| v > 1).count(), values.max())")
            }
            4 => {
                let values = format!("({text}yield {}).distinct()", self.number(1));
                format!("for v in {values} order by v limit 3 yield v")
            }
            _ => {
                let (key, value) = (self.number(1), self.number(1));
                let groups = format!("({text}yield ({key}, {value})).group_by(|p| p.0)");
                let best = self.maybe(50, |_| "where g.count() == groups.map(|(_, h)| h.count()).max() ".to_owned());
                format!("let groups = {groups}; for (k, g) in groups {best}yield (k, g.map(|p| p.1).sum())")
            }
        }
    }

    fn enter(&mut self, row: Named) {
        self.identity.extend(row.table.key.iter().map(|column| format!("{}.{column}", row.name)));
        self.rows.push(row);
    }

    fn clause(&mut self) -> String {
        let share = usize::from(self.has_lookups_and_windows);
        match self.choose(&[30, 14, 16, 10, 7, 6, 6, 3, 24 * share, 8 * share, 1]) {
            0 => format!("where {} ", self.condition(2)),
            1 => {
                let (rows, table) = self.collection(1);
                let row = self.name(table);
                self.enter(row.clone());
                format!("for {} in {rows} ", row.name)
            }
            2 => {
                let (rows, table) = self.collection(1);
                let bound = self.name(table);
                self.collections.push(bound.clone());
                format!("let {} = {rows}; ", bound.name)
            }
            3 => {
                let value = self.aggregate(1);
                self.bind(&value)
            }
            4 => {
                let (rows, table) = self.collection(1);
                let (name, column) = (self.name(table).name, self.pick(table.columns));
                let field = |column| format!("{name}.map(|r| r.{column}).unwrap_or(-1)");
                self.numbers.push(field(column));
                self.options.push(format!("{name}.map(|r| r.{column})"));
                self.identity.extend(table.key.iter().copied().map(field));
                format!("for {name} in {rows}.or_none() ")
            }
            5 => {
                let (rows, table) = self.sorted(1);
                let row = self.name(table);
                self.enter(row.clone());
                format!("for {} in {rows}.take(2) ", row.name)
            }
            6 => self.joined_groups(),
            7 => {
                self.note("many optional filters");
                (0..6).map(|_| format!("where {} ", self.optional_filter())).collect()
            }
            8 => self.lookup(),
            9 => {
                let (rows, table) = self.collection(1);
                self.window(&rows, table)
            }
            _ => {
                self.note("large bound value");
                let mut value = format!("({} + {}) % 3", self.number(1), self.column());
                let mut text = String::new();
                for _ in 0..8 {
                    text += &self.bind(&value);
                    value = format!("({0} + {0} + 1) % 5", self.numbers.pop().unwrap_or_default());
                }
                text + &self.bind(&value)
            }
        }
    }

    fn bind(&mut self, value: &str) -> String {
        let name = self.name(&SHOP).name;
        self.numbers.push(name.clone());
        format!("let {name} = {value}; ")
    }

    /// A row by its primary key. The tables have foreign keys on one engine only.
    fn lookup(&mut self) -> String {
        self.note("lookup");
        let (key, table) = (self.column(), self.pick(&[&SHOP, &SALE, &BUYER]));
        let (row, column) = (self.name(table), self.pick(table.columns));
        let (name, found) = (&row.name, format!("{}.get({key})", table.name));
        if self.generator.choices.percent(60) {
            self.numbers.push(format!("{name}.map(|r| r.{column}).unwrap_or(-1)"));
            self.options.push(format!("{name}.map(|r| r.{column})"));
            return format!("let {name} = {found}; ");
        }
        let clause = format!("let {name} = {found}.unwrap(); where {name}.{column} >= {} ", self.constant());
        self.rows.push(row);
        clause
    }

    /// Ranges over the rows in order, each with a number from those before it.
    fn window(&mut self, rows: &str, table: &'static Table) -> String {
        self.note("window");
        let (row, others) = (self.name(table), self.name(table).name);
        let (key, column) = (self.pick(table.columns), self.pick(table.columns));
        let list =
            format!("{rows}.sorted_by_key(|r| (r.{key}, {}))", joined(table.key.iter().map(|it| format!("r.{it}"))));
        let (method, total) = self.pick(&[
            ("running()", "sum()"),
            ("trailing(3)", "max().unwrap_or(0)"),
            ("with_next()", "unwrap_or(0)"),
        ]);
        self.numbers.push(format!("{others}.map(|r| r.{column}).{total}"));
        let clause = format!("for ({}, {others}) in {list}.{method} ", row.name);
        self.enter(row);
        clause
    }

    fn joined_groups(&mut self) -> String {
        self.note("joined groups");
        let (outer, (own, table, key)) = self.link();
        let (name, column) = (self.name(table).name, self.pick(table.columns));
        let groups = format!(
            "{}.group_by(|r| r.{key}).map(|(k, g)| (k, g.map(|r| r.{column}).sum())).filter(|g| g.0 == {outer}.{own})",
            table.name
        );
        let (clause, total) = match self.choose(&[2, 2, 1]) {
            0 => (format!("for {name} in {groups} "), format!("{name}.1")),
            1 => (format!("for {name} in {groups}.or_none() "), format!("{name}.map(|g| g.1).unwrap_or(0)")),
            _ => (format!("let {name} = {groups}.map(|g| g.1).first(); "), format!("{name}.unwrap_or(0)")),
        };
        self.numbers.push(total);
        clause
    }

    /// From the innermost row, as a rule.
    fn link(&mut self) -> (String, (&'static str, &'static Table, &'static str)) {
        let back = if self.generator.choices.percent(25) { self.generator.choices.below(self.rows.len()) } else { 0 };
        let outer = self.rows[self.rows.len() - 1 - back].clone();
        (outer.name, self.pick(outer.table.links))
    }

    /// The name of a new row, and text that has it in scope.
    fn with_row(&mut self, table: &'static Table, body: impl FnOnce(&mut Self) -> String) -> (String, String) {
        let row = self.name(table);
        self.rows.push(row.clone());
        let body = body(self);
        self.rows.pop();
        (row.name, body)
    }

    /// Rows that belong to a row in scope.
    fn collection(&mut self, depth: usize) -> (String, &'static Table) {
        let (mut rows, mut table) = if !self.collections.is_empty() && self.generator.choices.percent(70) {
            let bound = self.pick(&self.collections.clone());
            (bound.name, bound.table)
        } else {
            let (outer, (own, table, other)) = self.link();
            let name = self.name(table).name;
            // No index has a computed value.
            let is_computed = self.generator.choices.percent(4) && own != "region" && ![own, other].contains(&"buyer");
            let half = if is_computed { " / 2" } else { "" };
            (format!("{}.filter(|{name}| {name}.{other}{half} == {outer}.{own}{half})", table.name), table)
        };
        let filter = |it: &mut Self, table| {
            it.maybe(30, |it| {
                let (name, condition) = it.with_row(table, |it| it.condition(depth.saturating_sub(1)));
                format!(".filter(|{name}| {condition})")
            })
        };
        rows += &filter(self, table);
        for _ in 0..2 {
            if !self.generator.choices.percent(15) {
                break;
            }
            self.note("left join of a join");
            let (own, next, other) = self.pick(&table.links[..2]);
            let (outer, inner) = (self.name(table).name, self.name(next).name);
            let partners =
                format!("{}.filter(|{inner}| {inner}.{other} == {outer}.{own}){}", next.name, filter(self, next));
            let keeps_outer = self.generator.choices.percent(40);
            let element = if keeps_outer { &outer } else { &inner };
            rows = format!("(for {outer} in {rows} for {inner} in {partners} yield {element})");
            table = if keeps_outer { table } else { next };
        }
        (rows, table)
    }

    fn sorted(&mut self, depth: usize) -> (String, &'static Table) {
        self.note("first of each");
        let (rows, table) = self.collection(depth);
        let (column, direction) = (self.pick(table.columns), self.pick(&["", " desc"]));
        let ties = joined(table.key.iter().map(|key| format!("r.{key}")));
        (format!("(for r in {rows} order by r.{column}{direction}, {ties} yield r)"), table)
    }

    fn column(&mut self) -> String {
        let back = if self.generator.choices.percent(20) { self.generator.choices.below(self.rows.len()) } else { 0 };
        let row = self.rows[self.rows.len() - 1 - back].clone();
        format!("{}.{}", row.name, self.pick(row.table.columns))
    }

    fn constant(&mut self) -> String {
        let value = self.pick(&[1, 2, 0, 3]);
        match self.choose(&[3, 2, usize::from(!self.hosts.is_empty())]) {
            1 => {
                self.hosts.push(self.generator.host_of(&INT, Value::Int(value)));
                self.hosts[self.hosts.len() - 1].clone()
            }
            2 if !self.hosts.is_empty() => {
                self.note("repeated Rust value");
                self.pick(&self.hosts.clone())
            }
            _ => value.to_string(),
        }
    }

    fn number(&mut self, depth: usize) -> String {
        match self.choose(&[4, 4 * depth.min(1), 8 * self.numbers.len().min(1)]) {
            1 if depth > 0 => self.aggregate(depth),
            2 if !self.numbers.is_empty() => self.pick(&self.numbers.clone()),
            _ => self.column(),
        }
    }

    fn aggregate(&mut self, depth: usize) -> String {
        self.note("aggregate for each row");
        let kind = self.choose(&[4, 4, 2, 2, 2, 1, 1]);
        let (rows, table) = if (4..6).contains(&kind) { self.sorted(depth) } else { self.collection(depth) };
        let column = self.pick(table.columns);
        let values = format!("{rows}.map(|r| r.{column})");
        match kind {
            0 => format!("{rows}.count()"),
            1 => format!("{values}.sum()"),
            2 => format!("{values}.max().unwrap_or(0)"),
            3 => format!("{values}.min().unwrap_or(9)"),
            4 => format!("{rows}.first().map(|r| r.{column} + r.{}).unwrap_or(0)", table.key[0]),
            5 => format!("{values}.take(2).sum()"),
            _ => format!("{values}.distinct().count()"),
        }
    }

    fn optional_filter(&mut self) -> String {
        let value = Value::Int(self.pick(&[1, 2, 0]));
        let value = if self.generator.choices.percent(25) { value.some() } else { Value::NONE };
        let host = self.generator.host_of(&INT.option(), value);
        format!("{host}.is_none_or(|v| {} {} v)", self.column(), self.pick(&["==", ">=", "!="]))
    }

    fn condition(&mut self, depth: usize) -> String {
        let deep = depth.min(1);
        let comparison = self.pick(&[">=", "==", "<=", "!=", ">"]);
        match self.choose(&[10, 4, 2, 2, 2, 9 * deep, 8 * deep, 2 * deep, 2 * deep]) {
            1 => format!("{} {comparison} {} + 1", self.column(), self.number(0)),
            2 => self.optional_filter(),
            3 => format!("{} in {}", self.column(), self.generator.host(&INT.collection(Kind::List))),
            4 => {
                self.note("alternatives");
                let (common, column) = (self.condition(0), self.column());
                let mut arm = || format!("{common} && {column} == {} && {}", self.constant(), self.condition(0));
                format!("({} || {})", arm(), arm())
            }
            5 if depth > 0 => {
                self.note("test for children");
                let (rows, table) = self.collection(depth - 1);
                let (name, test) = self.with_row(table, |it| it.condition(depth - 1));
                match self.choose(&[6, 2, 2, 2, 4, 1]) {
                    0 => format!("{rows}.any(|{name}| {test})"),
                    1 => format!("!{rows}.any(|{name}| {test})"),
                    2 => format!("{rows}.all(|{name}| {test})"),
                    3 => format!("{rows}.is_empty()"),
                    5 => format!("{rows}.map(|r| r.{}).distinct().to_bag().any(|v| v > 1)", self.pick(table.columns)),
                    _ => format!("!{rows}.is_empty()"),
                }
            }
            6 if depth > 0 => format!("{} {comparison} {}", self.number(depth), self.constant()),
            7 if depth > 0 => format!("{} {comparison} {}", self.column(), self.aggregate(depth - 1)),
            8 if depth > 0 => {
                let (value, (rows, table)) = (self.column(), self.sorted(depth - 1));
                format!("{value} in {rows}.take(2).map(|r| r.{})", table.key[0])
            }
            _ => format!("{} {comparison} {}", self.column(), self.constant()),
        }
    }

    fn order(&mut self) -> String {
        let key = match self.choose(&[4, 3, 1]) {
            0 => self.column(),
            1 => self.number(1),
            _ => {
                self.note("chosen sort");
                let choice = self.generator.host(&INT);
                let [a, b, c] = [(); 3].map(|()| self.column());
                format!("if {choice} == 1 {{ {a} }} else if {choice} == 2 {{ {b} }} else {{ {c} }}")
            }
        };
        let direction = self.pick(&["", " desc"]);
        let page = self.maybe(70, |it| {
            it.note("page");
            format!("limit {} {}", it.pick(&[3, 1, 2]), it.maybe(15, |_| "offset 1 ".to_owned()))
        });
        format!("order by {key}{direction}, {} {page}", joined(&self.identity))
    }

    fn item(&mut self) -> String {
        match self.choose(&[8, 1, 2, 4 * self.options.len()]) {
            0 => self.number(1),
            3 if !self.options.is_empty() => self.pick(&self.options.clone()),
            1 => self.condition(1),
            _ => {
                self.note("nested children");
                let (rows, table) = self.collection(1);
                let (name, item) = self.with_row(table, |it| it.number(1));
                format!("{rows}.map(|{name}| {item})")
            }
        }
    }
}
