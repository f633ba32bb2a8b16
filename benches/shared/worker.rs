//! What each peer's program shares. It reads lines of `workload repetitions`, and answers each with
//! `cpu_ns wall_ns peak_kib checksum`, or with `-` if it lacks the workload.
#![allow(dead_code, unused_macros)]

use std::hash::{DefaultHasher, Hash, Hasher};
use std::hint::black_box;
use std::time::Instant;

/// The database: a file's path, or a server's URL.
pub fn database() -> String {
    std::env::args().nth(1).expect("a database")
}

/// The keys of the lookups, all within Chinook's tracks.
pub fn keys() -> impl Iterator<Item = i64> {
    (0..1000).map(|n| n * 977 % 3503 + 1)
}

/// The artists to insert.
pub fn new_artists() -> Vec<(i64, String)> {
    (1_000_000..1_010_000).map(|id| (id, format!("Artist {id}"))).collect()
}

/// Each artist's name and albums; each album's title and tracks; each track's name and length.
pub type Catalogue = Vec<(Option<String>, Vec<(String, Vec<(String, i64)>)>)>;

/// Builds the catalogue from three flat results, as one would by hand.
pub fn stitch(
    tracks: impl Iterator<Item = (Option<i64>, String, i64)>,
    albums: impl Iterator<Item = (i64, i64, String)>,
    artists: impl Iterator<Item = (i64, Option<String>)>,
) -> Catalogue {
    use std::collections::HashMap;
    let (mut by_album, mut by_artist) = (HashMap::<_, Vec<_>>::new(), HashMap::<_, Vec<_>>::new());
    for (album, name, length) in tracks {
        by_album.entry(album).or_default().push((name, length));
    }
    for (artist, id, title) in albums {
        by_artist.entry(artist).or_default().push((title, by_album.remove(&Some(id)).unwrap_or_default()));
    }
    artists.map(|(id, name)| (name, by_artist.remove(&id).unwrap_or_default())).collect()
}

pub struct Meter(u32);

pub fn serve(mut workloads: impl FnMut(&str, Meter)) {
    for line in std::io::stdin().lines().map(Result::unwrap) {
        let (name, repetitions) = line.split_once(' ').unwrap();
        workloads(name, Meter(repetitions.parse().unwrap()));
    }
}

impl Meter {
    pub fn time<T: Digest>(self, mut work: impl FnMut() -> T) {
        let (cpu, wall) = (cpu_nanos(), Instant::now());
        (1..self.0).for_each(|_| drop(black_box(work())));
        let last = work();
        let (cpu, wall) = (cpu_nanos() - cpu, wall.elapsed().as_nanos());
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let peak = status.split_once("VmHWM:").and_then(|(_, rest)| rest.split_whitespace().next());
        println!("{cpu} {wall} {} {}", peak.unwrap_or("0"), last.digest());
    }

    pub fn skip(self) {
        println!("-");
    }
}

/// Of all threads: SQLx runs SQLite on one of its own.
fn cpu_nanos() -> i64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: `time` is valid for writing.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) };
    time.tv_sec * 1_000_000_000 + time.tv_nsec
}

/// A checksum that ignores the order of a `Vec`.
pub trait Digest {
    fn digest(&self) -> u64;
}

pub fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

macro_rules! digest_by_debug {
    ($($ty:ty),*) => {$(
        impl $crate::worker::Digest for $ty {
            fn digest(&self) -> u64 {
                $crate::worker::hash(format!("{self:?}"))
            }
        }
    )*};
}

digest_by_debug!(i64, u64, usize, String);

impl<T: Digest> Digest for Option<T> {
    fn digest(&self) -> u64 {
        self.as_ref().map_or(0, T::digest)
    }
}

impl<T: Digest> Digest for Vec<T> {
    fn digest(&self) -> u64 {
        hash(self.iter().map(T::digest).fold(0, u64::wrapping_add))
    }
}

impl<A: Digest, B: Digest> Digest for (A, B) {
    fn digest(&self) -> u64 {
        hash((self.0.digest(), self.1.digest()))
    }
}

impl<A: Digest, B: Digest, C: Digest> Digest for (A, B, C) {
    fn digest(&self) -> u64 {
        hash((self.0.digest(), self.1.digest(), self.2.digest()))
    }
}

/// The struct that the peers read a whole track into.
macro_rules! track_struct {
    ($($derive:path),*) => {
        #[derive(Debug, $($derive),*)]
        #[allow(dead_code)]
        struct Track {
            track_id: i64,
            name: String,
            album_id: Option<i64>,
            media_type_id: i64,
            genre_id: Option<i64>,
            composer: Option<String>,
            milliseconds: i64,
            bytes: Option<i64>,
            unit_price: f64,
        }

        digest_by_debug!(Track);
    };
}
