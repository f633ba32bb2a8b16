//! Random choices that are recorded, so that a failing case can be replayed with fewer and simpler ones.

use std::ops::Range;

/// The SplitMix64 generator, so that a seed means the same case everywhere.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % bound as u64) as usize
    }

    pub fn shuffled<T>(&mut self, mut items: Vec<T>) -> Vec<T> {
        (1..items.len()).rev().for_each(|at| items.swap(at, self.below(at + 1)));
        items
    }
}

/// Each choice is the position of an alternative, and the first alternative is always the simplest.
#[derive(Clone, Default)]
pub struct Record {
    pub choices: Vec<usize>,
    /// The choices that made up one thing, such as an expression or a row.
    pub spans: Vec<Range<usize>>,
}

/// In a replay, as many zeros as the span that starts there needs.
const SIMPLEST: usize = usize::MAX;

enum Origin {
    Random(Random),
    /// Followed by zeros.
    Replay(std::vec::IntoIter<usize>),
}

pub struct Choices {
    origin: Origin,
    /// The start of the span that a replay is filling with zeros.
    zeroed: Option<usize>,
    pub record: Record,
}

impl Choices {
    pub fn random(seed: u64) -> Choices {
        Choices { origin: Origin::Random(Random(seed)), zeroed: None, record: Record::default() }
    }

    pub fn replay(choices: Vec<usize>) -> Choices {
        Choices { origin: Origin::Replay(choices.into_iter()), zeroed: None, record: Record::default() }
    }

    /// A replay ignores the weights, so they may depend on what is not recorded.
    pub fn weighted(&mut self, weights: &[usize]) -> usize {
        let choice = match &mut self.origin {
            Origin::Replay(_) if self.zeroed.is_some() => 0,
            Origin::Replay(choices) => match choices.next() {
                Some(SIMPLEST) => {
                    self.zeroed = Some(self.record.choices.len());
                    0
                }
                choice => choice.map_or(0, |it| it % weights.len()),
            },
            Origin::Random(random) => {
                let mut rest = random.below(weights.iter().sum::<usize>().max(1));
                weights
                    .iter()
                    .position(|weight| rest.checked_sub(*weight).map(|less| rest = less).is_none())
                    .unwrap_or(0)
            }
        };
        self.record.choices.push(choice);
        choice
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.weighted(&vec![1; bound])
    }

    pub fn percent(&mut self, chance: usize) -> bool {
        self.weighted(&[100 - chance, chance]) == 1
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }

    /// A number that is not recorded, and so may only serve to set weights.
    pub fn bias(&mut self, bound: usize) -> usize {
        if let Origin::Random(random) = &mut self.origin { random.below(bound) } else { 0 }
    }

    pub fn position(&self) -> usize {
        self.record.choices.len()
    }

    pub fn close_span(&mut self, start: usize) {
        self.zeroed.take_if(|zeroed| *zeroed >= start);
        self.record.spans.push(start..self.position());
    }
}

/// Simplifies a record for as long as `still_fails` gives back the record of a replay that fails too.
pub fn shrink(mut best: Record, mut still_fails: impl FnMut(Vec<usize>) -> Option<Record>) -> Record {
    let cost = |record: &Record| (record.choices.iter().filter(|it| **it > 0).count(), record.choices.clone());
    let mut replays = 0..4_000;
    let (mut next, mut fruitless) = (0, 0);
    loop {
        let edits = edits(&best);
        let improved =
            edits.iter().cycle().skip(next).take(edits.len()).zip(&mut replays).find_map(|((span, new), _)| {
                fruitless += 1;
                let candidate = [&best.choices[..span.start], new, &best.choices[span.end..]].concat();
                still_fails(candidate).filter(|record| cost(record) < cost(&best))
            });
        let Some(improved) = improved else { return best };
        (best, next, fruitless) = (improved, (next + fruitless - 1) % edits.len(), 0);
    }
}

/// Replacements for a span, the boldest first: zeros, nothing, a span inside it; then smaller single choices.
fn edits(record: &Record) -> Vec<(Range<usize>, Vec<usize>)> {
    let mut spans = record.spans.clone();
    spans.sort_by_key(|span| std::cmp::Reverse(span.len()));
    let mut edits = Vec::new();
    for span in spans.iter().filter(|span| record.choices[(*span).clone()].iter().any(|it| *it > 0)) {
        let inside = spans.iter().filter(|it| *it != span && span.start <= it.start && it.end <= span.end).take(10);
        edits.extend([vec![SIMPLEST], Vec::new()].map(|new| (span.clone(), new)));
        edits.extend(inside.map(|it| (span.clone(), record.choices[it.clone()].to_vec())));
    }
    for (at, choice) in record.choices.iter().enumerate().filter(|(_, choice)| **choice > 0) {
        edits.extend([vec![0], vec![choice - 1], Vec::new()].map(|new| (at..at + 1, new)));
    }
    edits
}
