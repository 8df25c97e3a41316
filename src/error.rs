//! What was wrong with a call, and where.

use core::fmt;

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
    /// The workspace is smaller than [`Error::expected`] bytes.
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
    #[cfg(feature = "ffi")]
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

    pub(crate) fn of(self, argument: &'static str) -> Error {
        Error { kind: self, argument, measure: NONE, index: NONE, expected: NONE }
    }
}

/// Half the size of an `Option<usize>`, which matters in every `Result` on a small stack.
const NONE: usize = usize::MAX;

fn known(value: usize) -> Option<usize> {
    (value != NONE).then_some(value)
}

/// A refused call. The caller's data and the solver's last result are as they were.
///
/// It displays as, for example, `weights, measure 2, index 7: negative weight`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    argument: &'static str,
    measure: usize,
    index: usize,
    expected: usize,
}

pub(crate) type Result<T = ()> = core::result::Result<T, Error>;

impl Error {
    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The name of the argument or field at fault.
    pub fn argument(&self) -> &'static str {
        self.argument
    }

    /// The position of the measure at fault, if one is.
    pub fn measure(&self) -> Option<usize> {
        known(self.measure)
    }

    /// The position of the point, weight or column at fault, if one is.
    pub fn index(&self) -> Option<usize> {
        known(self.index)
    }

    /// The size in bytes, the length or the dimension that would have been right.
    pub fn expected(&self) -> Option<usize> {
        known(self.expected)
    }

    pub(crate) fn in_measure(self, measure: usize) -> Self {
        Self { measure, ..self }
    }

    pub(crate) fn at(self, index: usize) -> Self {
        Self { index, ..self }
    }

    pub(crate) fn expecting(self, expected: usize) -> Self {
        Self { expected, ..self }
    }

    /// Spells the message in ASCII without `core::fmt`, which costs flash and has panic paths.
    pub(crate) fn spell(&self, emit: &mut dyn FnMut(&[u8])) {
        emit(self.argument.as_bytes());
        spell_number(b", measure ", self.measure, emit);
        spell_number(b", index ", self.index, emit);
        emit(b": ");
        emit(self.kind.text().to_bytes());
        spell_number(b", expected ", self.expected, emit);
    }
}

fn spell_number(label: &[u8], number: usize, emit: &mut dyn FnMut(&[u8])) {
    let Some(mut rest) = known(number) else { return };
    let mut digits = [0; 20];
    let mut first = digits.len();
    for (position, digit) in digits.iter_mut().enumerate().rev() {
        (*digit, first, rest) = (b'0' + (rest % 10) as u8, position, rest / 10);
        if rest == 0 {
            break;
        }
    }
    emit(label);
    emit(digits.get(first..).unwrap_or_default());
}

/// Fails with `kind` unless `condition` holds.
#[inline]
pub(crate) fn require(condition: bool, kind: ErrorKind, argument: &'static str) -> Result {
    if condition { Ok(()) } else { Err(kind.of(argument)) }
}

pub(crate) fn require_length(length: usize, expected: usize, argument: &'static str) -> Result {
    require(length == expected, ErrorKind::Mismatch, argument).map_err(|e| e.expecting(expected))
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut result = Ok(());
        self.spell(&mut |text| {
            result = result.and_then(|()| formatter.write_str(str::from_utf8(text).unwrap_or("")));
        });
        result
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?} ({self})", self.kind)
    }
}

impl core::error::Error for Error {}
