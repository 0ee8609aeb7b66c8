//! The machine's values: one word each, copied freely.

/// A small integer, an object, a boxed literal, or a bit of the machine's own bookkeeping.
///
/// | low bits | rest |
/// |---|---|
/// | `0` | a 63-bit integer |
/// | `001` | a shape, and in the high half the address of the fields (0 if there are none) |
/// | `011` | the index of a boxed literal: a string, a fraction or a larger integer |
/// | `101` | two numbers that the collector leaves alone: a type, a return point, a numbered name |
/// | `111` | the new address of an object that has been moved |
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Word(u64);

/// What objects made in one place, or by one constructor, have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ShapeId(pub u32);

const OBJECT: u64 = 0b001;
const BOXED: u64 = 0b011;
const RAW: u64 = 0b101;
const MOVED: u64 = 0b111;
/// No frame is so large.
const NUMBERED: u32 = (1 << 29) - 1;

impl ShapeId {
    /// The machine's own records. As in a continuation, the first field counts the others.
    pub const RECORD: ShapeId = ShapeId(0);
    pub const CONTINUATION: ShapeId = ShapeId(1);
    pub const FALSE: ShapeId = ShapeId(2);
    pub const TRUE: ShapeId = ShapeId(3);
    pub const UNIT: ShapeId = ShapeId(4);
    /// Literals have no shape in their words, but look their methods up under these.
    pub const INT: ShapeId = ShapeId(5);
    pub const RAT: ShapeId = ShapeId(6);
    pub const STRING: ShapeId = ShapeId(7);
    /// See [`instances`](super::instances).
    pub const NAME: ShapeId = ShapeId(8);
    pub const NAMED_TYPE: ShapeId = ShapeId(9);

    /// The low half of every word of this shape.
    pub const fn tag(self) -> u32 {
        self.0 << 3 | OBJECT as u32
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Word {
    pub const ZERO: Word = Word(0);
    pub const FALSE: Word = Word::object(ShapeId::FALSE, 0);
    pub const TRUE: Word = Word::object(ShapeId::TRUE, 0);
    pub const UNIT: Word = Word::object(ShapeId::UNIT, 0);
    /// The record with no fields, which ends a chain of records.
    pub const END: Word = Word::object(ShapeId::RECORD, 0);

    #[inline(always)]
    pub fn small(int: i64) -> Option<Word> {
        int.checked_mul(2).map(|doubled| Word(doubled as u64))
    }

    /// A length or an index, which always fits.
    pub const fn count(count: usize) -> Word {
        Word((count as u64) << 1)
    }

    pub const fn object(shape: ShapeId, address: usize) -> Word {
        Word((address as u64) << 32 | shape.tag() as u64)
    }

    pub const fn boxed(index: usize) -> Word {
        Word((index as u64) << 3 | BOXED)
    }

    /// `low` must fit in 29 bits.
    #[inline(always)]
    pub const fn raw(high: u32, low: u32) -> Word {
        Word((high as u64) << 32 | (low as u64) << 3 | RAW)
    }

    /// The name that prints as one more than its number.
    pub const fn numbered(number: usize) -> Word {
        Word::raw(number as u32, NUMBERED)
    }

    pub const fn moved(address: usize) -> Word {
        Word((address as u64) << 32 | MOVED)
    }

    pub fn bool(truth: bool) -> Word {
        if truth { Word::TRUE } else { Word::FALSE }
    }

    #[inline(always)]
    pub fn is_small(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline(always)]
    pub fn as_small(self) -> Option<i64> {
        self.is_small().then_some(self.0 as i64 >> 1)
    }

    /// The inverse of [`Word::count`].
    #[inline(always)]
    pub fn as_count(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline(always)]
    pub fn is_object(self) -> bool {
        self.0 & 7 == OBJECT
    }

    #[inline(always)]
    pub fn as_boxed(self) -> Option<usize> {
        (self.0 & 7 == BOXED).then_some((self.0 >> 3) as usize)
    }

    pub fn is_raw(self) -> bool {
        self.0 & 7 == RAW
    }

    #[inline(always)]
    pub fn as_numbered(self) -> Option<usize> {
        (self.tag() == Word::numbered(0).tag()).then_some(self.high() as usize)
    }

    #[inline(always)]
    pub fn is_name(self) -> bool {
        self.tag() == ShapeId::NAME.tag() || self.as_numbered().is_some()
    }

    /// Of a field or a variable, which is else a value.
    #[inline]
    pub fn is_type(self) -> bool {
        self.is_raw() || self.tag() == ShapeId::NAME.tag() || self.tag() == ShapeId::NAMED_TYPE.tag()
    }

    pub fn is_moved(self) -> bool {
        self.0 & 7 == MOVED
    }

    /// Eight consecutive integers have one neighbourhood, and a place each in it. So do objects that lie side by side.
    #[inline(always)]
    pub fn neighbourhood(self) -> (u64, u32) {
        let shift = if self.is_small() { 1 } else { 32 };
        (self.0 & !(7 << shift), (self.0 >> shift) as u32 & 7)
    }

    /// See [`ShapeId::tag`]. No word but an object has the tag of a shape.
    #[inline(always)]
    pub fn tag(self) -> u32 {
        self.0 as u32
    }

    #[inline(always)]
    pub fn shape(self) -> ShapeId {
        ShapeId(self.low())
    }

    #[inline(always)]
    pub fn address(self) -> usize {
        self.high() as usize
    }

    #[inline(always)]
    pub fn high(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline(always)]
    pub fn low(self) -> u32 {
        self.0 as u32 >> 3
    }
}

/// A word as a few bytes: each half in groups of seven bits, since both are mostly short.
impl Word {
    #[inline]
    pub fn pack(self, bytes: &mut Vec<u8>) {
        for mut half in [self.tag(), self.high()] {
            while half >= 0x80 {
                bytes.push(half as u8 | 0x80);
                half >>= 7;
            }
            bytes.push(half as u8);
        }
    }

    #[inline]
    pub fn unpack(bytes: &mut impl Iterator<Item = u8>) -> Option<Word> {
        let mut word = 0;
        for mut shift in [0, 32] {
            loop {
                let byte = bytes.next()?;
                word |= u64::from(byte & 0x7f) << shift;
                if byte < 0x80 {
                    break;
                }
                shift += 7;
            }
        }
        Some(Word(word))
    }
}

/// Arithmetic on small integers, whose words are their doubles. `None` leaves the case to the exact routines.
impl Word {
    #[inline(always)]
    fn doubles(self, other: Word) -> Option<(i64, i64)> {
        ((self.0 | other.0) & 1 == 0).then_some((self.0 as i64, other.0 as i64))
    }

    #[inline(always)]
    pub fn checked_add(self, other: Word) -> Option<Word> {
        self.doubles(other).and_then(|(a, b)| a.checked_add(b)).map(|sum| Word(sum as u64))
    }

    #[inline(always)]
    pub fn checked_sub(self, other: Word) -> Option<Word> {
        self.doubles(other).and_then(|(a, b)| a.checked_sub(b)).map(|difference| Word(difference as u64))
    }

    #[inline(always)]
    pub fn checked_mul(self, other: Word) -> Option<Word> {
        self.doubles(other).and_then(|(a, b)| (a >> 1).checked_mul(b)).map(|product| Word(product as u64))
    }

    #[inline(always)]
    pub fn checked_abs(self) -> Option<Word> {
        self.doubles(self).and_then(|(a, _)| a.checked_abs()).map(|abs| Word(abs as u64))
    }

    /// By a positive divisor, rounding down is Euclidean division.
    #[inline(always)]
    pub fn div_rem_by_positive(self, divisor: Word) -> Option<(Word, Word)> {
        let (a, b) = self.doubles(divisor).filter(|(_, b)| *b > 0)?;
        Some((Word((a.div_euclid(b) << 1) as u64), Word(a.rem_euclid(b) as u64)))
    }

    #[inline(always)]
    pub fn less(self, other: Word) -> Option<bool> {
        self.doubles(other).map(|(a, b)| a < b)
    }

    /// `==`, where the words alone decide it.
    #[inline(always)]
    pub fn plainly_equal(self, other: Word) -> Option<bool> {
        (self.0 & other.0 & 1 == 0 || self == other).then_some(self == other)
    }
}
