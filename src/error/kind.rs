//! The classes of error.

/// Why a call was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[repr(C)]
pub enum ErrorKind {
    /// A required pointer is null. Only the C interface returns this.
    NullPointer = 1,
    /// There are no measures, no points or no dimensions.
    Empty = 2,
    /// A dimension or a length does not match the rest of the call.
    Mismatch = 3,
    /// `k` is not between 1 and the dimension.
    BadK = 4,
    /// A value is NaN or infinite.
    NotFinite = 5,
    /// A weight is negative.
    NegativeWeight = 6,
    /// Every weight in a list is zero.
    ZeroWeights = 7,
    /// A coordinate is so large that a squared distance could overflow.
    TooLarge = 8,
    /// η is not positive and finite.
    BadEta = 9,
    /// The step is not positive and finite.
    BadStep = 10,
    /// The tolerance is not positive and finite.
    BadTolerance = 11,
    /// An integer names no member of its enumeration. Only the C interface returns this.
    UnknownValue = 12,
    /// The columns of a subspace are linearly dependent.
    RankDeficient = 13,
    /// The workspace is smaller than [`super::Error::expected`] bytes.
    WorkspaceTooSmall = 14,
    /// A size is beyond the library's limits or the address space.
    SizeOverflow = 15,
    /// An index, a count or a setting is outside its range.
    OutOfRange = 16,
    /// This processor or this problem does not allow the choice.
    Unsupported = 17,
    /// A struct's `struct_size` is not one that this version knows. C interface only.
    BadStructSize = 18,
    /// A pointer is misaligned, or is not a live object of this precision. C interface only.
    BadPointer = 19,
    /// A covariance is not symmetric and positive semidefinite.
    NotCovariance = 20,
}

impl ErrorKind {
    pub(crate) const ALL: &[Self] = &[
        Self::NullPointer,
        Self::Empty,
        Self::Mismatch,
        Self::BadK,
        Self::NotFinite,
        Self::NegativeWeight,
        Self::ZeroWeights,
        Self::TooLarge,
        Self::BadEta,
        Self::BadStep,
        Self::BadTolerance,
        Self::UnknownValue,
        Self::RankDeficient,
        Self::WorkspaceTooSmall,
        Self::SizeOverflow,
        Self::OutOfRange,
        Self::Unsupported,
        Self::BadStructSize,
        Self::BadPointer,
        Self::NotCovariance,
    ];

    pub(crate) fn text(self) -> &'static core::ffi::CStr {
        match self {
            Self::NullPointer => c"null pointer",
            Self::Empty => c"must not be empty",
            Self::Mismatch => c"mismatched dimension or length",
            Self::BadK => c"k must be from 1 to the dimension",
            Self::NotFinite => c"NaN or infinity",
            Self::NegativeWeight => c"negative weight",
            Self::ZeroWeights => c"all weights are zero",
            Self::TooLarge => c"so large that squares overflow",
            Self::BadEta => c"eta must be positive and finite",
            Self::BadStep => c"the step must be positive and finite",
            Self::BadTolerance => c"the tolerance must be positive and finite",
            Self::UnknownValue => c"unknown enumeration value",
            Self::RankDeficient => c"rank-deficient columns",
            Self::WorkspaceTooSmall => c"too few bytes",
            Self::SizeOverflow => c"size overflows the limits",
            Self::OutOfRange => c"out of range",
            Self::Unsupported => c"not possible for this processor or problem",
            Self::BadStructSize => c"unknown struct_size",
            Self::BadPointer => c"misaligned or invalid pointer",
            Self::NotCovariance => c"not symmetric positive semidefinite",
        }
    }
}
