//! What is sorted, in the one scratch array that all sorts share.

/// A key and a value.
pub(super) type Keyed = [u64; 2];

/// An integer that sorts as the value does.
#[inline(always)]
pub(super) fn rank(value: f64) -> u64 {
    let bits = value.to_bits();
    if value.is_sign_negative() { !bits } else { bits | 1 << 63 }
}

/// Two positions as one integer, which sorts by the first.
pub(super) fn pack(first: usize, second: usize) -> u64 {
    (first as u64) << 32 | second as u64
}

pub(super) fn unpack(both: u64) -> (usize, usize) {
    ((both >> 32) as usize, both as u32 as usize)
}
