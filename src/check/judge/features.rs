//! All that the judge knows of a candidate: its cause and its features. `weights.json` has an
//! intercept for each cause and a weight for each feature, and `benches/judge` fits them.

/// Declares an enum, with the line that `check --explain` shows for each of its variants.
macro_rules! described {
    ($(#[$doc:meta])* $name:ident { $($variant:ident: $line:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $name { $(#[doc = $line] $variant,)* }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn line(self) -> &'static str {
                match self { $(Self::$variant => $line,)* }
            }

            /// As `weights.json` has it.
            pub fn name(self) -> String {
                crate::check::spelling::words(&format!("{self:?}")).join("-")
            }
        }
    };
}

described! {
    /// What went wrong, if a candidate is a mistake. Of two respellings the earlier is preferred.
    Cause {
        Typo: "a misspelt word",
        Quotes: "a number or a boolean in quotes",
        Swap: "two neighbouring characters swapped",
        Word: "a key with a word that is one letter from the usual word",
        Style: "a name in another case",
        Marks: "a value with other punctuation than a common one",
        Variation: "a name that is one step from a common one, as related names are",
        Synonym: "a key with a word more or less than a common one, and with a value of that",
        Tag: "an object that is exactly another variant",
        Resemblance: "an object that is more like another variant",
        Level: "a key that is missing on one level and stands on the next",
        Stray: "a key that the next level may have",
        Listing: "one value where a list is usual, or the reverse",
        Nesting: "a pair of brackets too many or too few",
        Omission: "a missing key",
        Untagged: "a missing tag",
        Shape: "a value of another type",
        Foreign: "a key of another variant, or a position too many",
        Rival: "two keys that exclude one another",
        Pairing: "a value that goes with another value of a sibling",
        Invention: "a new value in a closed set",
        Intruder: "a variant that the collection has, but never at this place",
        NewVariant: "a new variant without a key that the others share",
        Waiver: "a missing key, without the key that would excuse that",
        Null: "null where values are usual",
        Empty: "an empty string or array where full ones are usual",
        Size: "an array of another length",
        Sign: "a number with the other sign",
        Magnitude: "a number that is far larger or smaller than the others",
        Space: "white space at an end of a string",
        Brackets: "brackets that do not balance",
        Prefix: "another prefix",
        Suffix: "another suffix or unit",
        Case: "another letter case",
        Mask: "another pattern of digits, letters and punctuation",
        Ending: "another kind of word or mark at the end",
        Character: "a character that the others lack, or the lack of one that they have",
        Length: "a string of another length",
        ParallelKey: "a key that the parallel files have",
        Placeholder: "other placeholders than in the parallel files",
        MisspeltPlaceholder: "a placeholder that is a near miss of a common one",
        TrailingComma: "a trailing comma among strict files",
        Comment: "a comment among strict files",
        Reference: "a value that names no id",
        File: "a value that names no file",
        Duplicate: "an id that is defined twice",
        RepeatedElement: "an element that a list has twice",
    }
}

described! {
    /// A count enters as its logarithm. Those before `Copies` speak for a mistake, and the others
    /// against one.
    Feature {
        Following: "many objects do what the repair would",
        FollowingName: "the name that it resembles is common",
        FollowingLook: "many values keep to the convention",
        FollowingFiles: "many files keep to the convention",
        Resolving: "many values here name something",
        Distinct: "many values here are distinct",
        AllVariants: "the other variants agree",
        Signs: "the same repair explains further anomalies",
        Views: "the value breaks several conventions",
        Absence: "it lacks a character that the others have",
        Missed: "the key is missing where the repair would put it",
        Key: "the name is a key",
        TagValue: "the name is a tag's value",
        WellKnown: "the whole collection knows the word that it resembles",
        Repairable: "a small edit makes it conform",
        NearId: "it is a near miss of an id",
        Orphan: "what it names was there in the committed files",
        Declared: "the configuration declares the reference",
        PointedAt: "other values name these ids",
        Copies: "other objects do the same",
        OtherFiles: "other files do the same",
        Rarities: "the place has other rare keys or types",
        RareNames: "the place has other names that were seen once",
        Turnover: "a large share of the place's names were seen once",
        RareValues: "the set has other rare values",
        Choices: "the set has many values",
        NoWord: "the name that it resembles is no English word",
        Untagged: "no tag vouches for the object's form",
        Category: "the tag is not named as tags are, and may be a mere category",
        OptionalKeys: "many keys of the object are optional",
        OtherOmissions: "other usual keys are left out now and then",
        OptionalElsewhere: "other variants leave the key out now and then",
        MixedSiblings: "the keys beside it have mixed types",
        UsualElsewhere: "the key has this type elsewhere in the collection",
        Misfit: "the object would not fit after the repair either",
        FewChances: "the two keys had few chances to meet",
        Exceptions: "the convention has other exceptions",
        Variety: "the convention allows several forms",
        BesideSibling: "the convention holds only beside one value of a sibling",
        FreeText: "the strings here are words for people",
        Irregularity: "the place has exceptions to its other conventions",
        Repetition: "the values here are copies of a few",
        OtherCollections: "the files that it is compared with are of other kinds",
        Incomplete: "the file differs from its parallels in other places too",
        Inflection: "the key may be a grammatical form of another",
        Translation: "the file is a translation",
        Dangling: "other rare values here name nothing",
        DanglingShare: "a large share of the values here name nothing",
        FewIds: "the values here name only a few ids",
        OtherKind: "it is an id of another kind",
        Repeats: "other values here are repeated",
        RepeatShare: "a large share of the values here are repeated",
        NoId: "the key is not named as ids are",
        Phrase: "the value is words for people, and no code",
        Apart: "the two are in different lists",
    }
}

impl Feature {
    pub fn speaks_for_mistake(self) -> bool {
        self < Self::Copies
    }
}

impl Cause {
    /// Whether committed work can be warned about. Most else that was committed is meant.
    pub fn is_slip(self) -> bool {
        use Cause::*;
        matches!(self, Typo | Quotes | Word | Style | Tag)
    }

    /// The feature that counts the objects on the other side.
    pub(super) fn support(self) -> Feature {
        use Cause::*;
        match self {
            Typo | Swap | Word | Style | Marks | Variation | Synonym | MisspeltPlaceholder => {
                Feature::FollowingName
            }
            ParallelKey | Placeholder => Feature::FollowingFiles,
            Reference | File => Feature::Resolving,
            Duplicate | RepeatedElement => Feature::Distinct,
            _ if self >= Null => Feature::FollowingLook,
            _ => Feature::Following,
        }
    }
}
