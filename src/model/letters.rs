//! A quick test that rules out nearly all pairs of names that are more than one edit apart.

use unicode_normalization::UnicodeNormalization;

/// Which letters and digits a name has, and how many. Case, punctuation and Unicode form aside.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Letters {
    /// A bit for each. Those beyond ASCII share the bits that are left.
    present: u64,
    count: usize,
}

impl Letters {
    pub fn of(name: &str) -> Self {
        if name.is_ascii() {
            let ascii = name.bytes().filter(u8::is_ascii_alphanumeric).map(char::from);
            return ascii.fold(Self::default(), Self::with);
        }
        let normal = name.nfkc().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase);
        normal.fold(Self::default(), Self::with)
    }

    fn with(self, letter: char) -> Self {
        let bit = letter.to_digit(36).unwrap_or(36 + u32::from(letter) % 28);
        Self { present: self.present | 1 << bit, count: self.count + 1 }
    }

    #[inline]
    pub fn may_be_one_edit_from(self, other: Self) -> bool {
        let less_one = |bits: u64| bits & bits.wrapping_sub(1);
        less_one(less_one(self.present ^ other.present)) == 0
            && self.count.abs_diff(other.count) <= 1
    }
}
