//! Cells that own their bytes. A nested result keeps every child row here, so they are packed tightly.

use crate::contract::cell::{Cell, Source, Storage};

#[derive(Clone, Default)]
pub(crate) struct Buffer {
    slots: Vec<Slot>,
    /// Each string of bytes after its length.
    arena: Vec<u8>,
}

#[derive(Clone, Copy)]
struct Slot {
    kind: Kind,
    /// The value, or its position in the arena.
    word: [u8; WORD],
}

const WORD: usize = size_of::<u64>();

#[derive(Clone, Copy)]
enum Kind {
    Null,
    Integer,
    Real,
    Text,
    Bytes,
    Moment(Storage),
    FinerMoment(Storage),
    #[cfg(feature = "postgres")]
    Decimal,
}

impl Buffer {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.slots.len()
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, cell: Cell<'_>) {
        let (kind, word) = match cell {
            Cell::Null => (Kind::Null, [0; WORD]),
            Cell::Integer(value) => (Kind::Integer, value.to_ne_bytes()),
            Cell::Real(value) => (Kind::Real, value.to_ne_bytes()),
            Cell::Text(bytes) => (Kind::Text, self.store(bytes)),
            Cell::Bytes(bytes) => (Kind::Bytes, self.store(bytes)),
            #[cfg(feature = "postgres")]
            Cell::Array(bytes) => (Kind::Bytes, self.store(bytes)),
            Cell::Moment(storage, count) => (Kind::Moment(storage), count.to_ne_bytes()),
            Cell::FinerMoment(storage, count, nanos) => (
                Kind::FinerMoment(storage),
                self.store(&(i128::from(count) << u16::BITS | i128::from(nanos)).to_ne_bytes()),
            ),
            #[cfg(feature = "postgres")]
            Cell::Decimal(value) => (Kind::Decimal, self.store(&value.serialize())),
        };
        self.slots.push(Slot { kind, word });
    }

    #[inline]
    fn store(&mut self, bytes: &[u8]) -> [u8; WORD] {
        let position = self.arena.len() as u64;
        self.arena.reserve(WORD + bytes.len());
        self.arena.extend_from_slice(&(bytes.len() as u64).to_ne_bytes());
        self.arena.extend_from_slice(bytes);
        position.to_ne_bytes()
    }

    #[inline(always)]
    pub(crate) fn get(&self, position: usize) -> Cell<'_> {
        let Slot { kind, word } = self.slots[position];
        match kind {
            Kind::Null => Cell::Null,
            Kind::Integer => Cell::Integer(i64::from_ne_bytes(word)),
            Kind::Real => Cell::Real(f64::from_ne_bytes(word)),
            Kind::Text => Cell::Text(self.load(word)),
            Kind::Bytes => Cell::Bytes(self.load(word)),
            Kind::Moment(storage) => Cell::Moment(storage, i64::from_ne_bytes(word)),
            Kind::FinerMoment(storage) => {
                let both = i128::from_ne_bytes(self.load(word).try_into().expect("16 bytes"));
                Cell::FinerMoment(storage, (both >> u16::BITS) as i64, both as u16)
            }
            #[cfg(feature = "postgres")]
            Kind::Decimal => Cell::Decimal(crate::Decimal::deserialize(self.load(word).try_into().expect("16 bytes"))),
        }
    }

    #[inline]
    fn load(&self, position: [u8; WORD]) -> &[u8] {
        let (length, rest) = self.arena[u64::from_ne_bytes(position) as usize..].split_first_chunk().expect("a length");
        &rest[..u64::from_ne_bytes(*length) as usize]
    }

    /// The cells from a position on, as a row.
    #[inline]
    pub(crate) fn row_at(&self, start: usize) -> BufferedRow<'_> {
        BufferedRow { buffer: self, start }
    }
}

pub(crate) struct BufferedRow<'a> {
    buffer: &'a Buffer,
    start: usize,
}

impl Source for BufferedRow<'_> {
    #[inline(always)]
    fn cell(&self, column: usize) -> Cell<'_> {
        self.buffer.get(self.start + column)
    }
}
