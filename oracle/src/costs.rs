//! Holds each optional pass to its promise: it may win much, and lose only a small constant.
//!
//! A query runs with and without the pass, on skewed data of two sizes. The pass loses if it takes several times the
//! steps of SQLite's machine on the larger, and that ratio has grown with the data. It must do so both with SQLite's
//! statistics and without them: SQLite also picks a poor order of joins by chance, for either form of a query.

use crate::engine::{self, Connection};
use crate::layout::Argument;
use crate::properties::optional_passes;
use crate::report::Counts;
use crate::verdict::{Stop, fail};
use nrc_compiler::back::{Passes, compile_with};
use nrc_compiler::ir::calculus::Program;
use nrc_compiler::ir::types::Engine;
use nrc_compiler_sqlite::Linked;
use nrc_runtime::__private::Plan;

const GROWTH: usize = 8;
const TOLERATED_RATIO: f64 = 6.0;
/// A logarithm, or one more scan beside few steps, grows by less.
const TOLERATED_GROWTH: f64 = 3.0;
/// Fewer steps than these count as this many.
const LEAST_STEPS: usize = 1_000;
const MOST_STEPS: usize = 2_000_000;
/// For each row of a table that is grouped or indexed once.
const STEPS_OF_ONE_SCAN: usize = 10;

/// The rows of `shop`, `buyer` and `sale` in the smaller database, and which of them grow in the larger one.
const SHAPES: [(&str, [(usize, bool); 3]); 3] = [
    ("all grow", [(12, true), (40, true), (150, true)]),
    ("the children grow", [(6, false), (20, false), (200, true)]),
    ("the parents grow", [(200, true), (200, true), (30, false)]),
];

struct Sample {
    connection: Connection,
    rows: usize,
}

impl Sample {
    /// Half of the sales are one shop's, and a quarter one buyer's.
    fn new([shops, buyers, sales]: [usize; 3], has_statistics: bool) -> Sample {
        let mut connection = Connection::open(Engine::Sqlite);
        let numbers =
            |count| format!("WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i + 1 < {count})");
        connection.execute(&format!(
            "{} INSERT INTO shop SELECT i, i % 5, i * 7 % ({shops} / 3) FROM n;
             {} INSERT INTO buyer SELECT i, nullif(i % 7, 6), i * 13 % 60 FROM n;
             {} INSERT INTO sale SELECT i, iif(i % 2, 1, i / 2 % {shops}),
                 CASE i % 4 WHEN 0 THEN 2 WHEN 1 THEN NULL ELSE i * 31 % {buyers} END, i * 17 % 40, i * 7919 % {sales} FROM n;
             INSERT INTO line SELECT s.id, value, (s.id * 11 + value * 29) % 50 FROM sale s, json_each('[0, 1, 2, 3]')
                 WHERE value < s.id % 5;",
            numbers(shops),
            numbers(buyers),
            numbers(sales)
        ));
        if has_statistics {
            connection.execute("ANALYZE");
        }
        Sample { connection, rows: shops + buyers + 3 * sales }
    }
}

/// One shape of data at both sizes.
struct Pair {
    small: Sample,
    large: Sample,
}

impl Pair {
    fn new(tables: [(usize, bool); 3], has_statistics: bool) -> Pair {
        let sized =
            |growth| Sample::new(tables.map(|(rows, grows)| if grows { rows * growth } else { rows }), has_statistics);
        Pair { small: sized(1), large: sized(GROWTH) }
    }

    /// The ratios of the steps on the smaller and the larger data, if they show a loss. `steps` are those of `with` on
    /// the larger.
    fn loss(&mut self, with: Plan, steps: usize, without: Plan, arguments: &[Argument]) -> Option<[f64; 2]> {
        let ratio = |sample: &mut Sample, steps: usize, most| {
            let fewer = sample.connection.steps(without, arguments, most).max(LEAST_STEPS);
            let plain = steps as f64 / fewer as f64;
            if plain <= TOLERATED_RATIO {
                plain
            } else {
                steps as f64 / (fewer + allowance(sample, without, arguments)) as f64
            }
        };
        // The other plan need only run until it has lost.
        let on_large = ratio(&mut self.large, steps, steps / TOLERATED_RATIO as usize + LEAST_STEPS);
        if on_large <= TOLERATED_RATIO {
            return None;
        }
        let steps = self.small.connection.steps(with, arguments, MOST_STEPS);
        let on_small = ratio(&mut self.small, steps, MOST_STEPS).max(1.0);
        (on_large > TOLERATED_GROWTH * on_small).then_some([on_small, on_large])
    }
}

/// For each shape, with statistics and without.
pub struct Samples(Vec<[Pair; 2]>);

impl Samples {
    pub fn new() -> Samples {
        Samples(SHAPES.iter().map(|(_, tables)| [true, false].map(|it| Pair::new(*tables, it))).collect())
    }

    pub fn compare(
        &mut self,
        program: &Program,
        arguments: &[Argument],
        seed: u64,
        counts: &mut Counts,
    ) -> Result<(), Stop> {
        let plan = |passes: &Passes| {
            let compiled = compile_with(passes, program, Engine::Sqlite, &Linked).ok()?;
            Some(engine::plan(&compiled, engine::variant(&compiled, &compiled.variants, arguments), true))
        };
        let shape = seed as usize % SHAPES.len();
        let [analysed, bare] = &mut self.0[shape];
        let with = plan(&Passes::default()).ok_or("refused for its size")?;
        let steps = analysed.large.connection.steps(with, arguments, MOST_STEPS);
        for pass in optional_passes() {
            let without = Passes::default().without(pass).and_then(|passes| plan(&passes));
            let Some(without) = without.filter(|it| it.statements != with.statements) else { continue };
            counts.add("passes compared", pass);
            let Some([on_small, on_large]) = analysed.loss(with, steps, without, arguments) else { continue };
            let steps = bare.large.connection.steps(with, arguments, MOST_STEPS);
            if bare.loss(with, steps, without, arguments).is_none() {
                counts.add("cases", "lost only by the statistics");
                continue;
            }
            let detail = format!(
                "where {}: {on_small:.1} times the steps, and then {on_large:.1} times\nwith:    {}\n{}\nwithout: {}\n",
                SHAPES[shape].0,
                with.statements.join("; "),
                analysed.large.connection.explain(with, arguments),
                without.statements.join("; ")
            );
            return Err(fail("the cost", format!("the pass {pass} loses"), detail));
        }
        Ok(())
    }
}

/// A subquery that scans for each row may be lucky, and end early or never run. One whole scan in its place is no loss.
fn allowance(sample: &mut Sample, plan: Plan, arguments: &[Argument]) -> usize {
    let explanation = sample.connection.explain(plan, arguments);
    let depth = |line: &str| line.chars().take_while(|letter| !letter.is_alphabetic()).count();
    let mut subquery: Option<usize> = None;
    let scans_for_each_row = explanation.lines().any(|line| {
        subquery = subquery.filter(|outer| depth(line) > *outer).or(line.contains("CORRELATED").then(|| depth(line)));
        let scans =
            line.contains("SCAN") || line.contains("AUTOMATIC") || line.contains("SEARCH") && !line.contains("=?");
        scans && (subquery.is_some() || line.contains("EXISTS"))
    });
    if scans_for_each_row { sample.rows * STEPS_OF_ONE_SCAN } else { 0 }
}
