//! How many objects may differ from the others and still count as exceptions.

/// Up to this many copies of one mistake never hide one another.
pub const FEW: u64 = 3;
/// Beyond a few, one object in this many may be a mistake, up to `MOST`. More are taken as
/// intended.
const ONE_IN: u64 = 200;
const MOST: u64 = 12;

/// Whether `count` of `total` objects are few enough to be exceptions.
pub fn is_few(count: u64, total: u64) -> bool {
    count <= (total / ONE_IN).clamp(FEW, MOST)
}

/// As [`is_few`], and at most a tenth of them, so that a handful of objects has no exceptions.
pub fn is_exception(count: u64, total: u64) -> bool {
    count * 10 <= total && is_few(count, total)
}
