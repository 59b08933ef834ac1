//! Names for definitions, as a person would choose them: by the key, and by the place where that
//! says too little.

use std::collections::BTreeSet;

use deunicode::deunicode;

const MAX_LENGTH: usize = 48;
/// A shorter name, such as `C` or `Ks`, means nothing away from its place.
const MIN_LENGTH: usize = 3;

/// What a part can be named after. All of it is in type case.
#[derive(Clone, Default)]
pub struct Label {
    own: String,
    /// The nearest enclosing part with a telling name, and the variant that it lies in.
    parent: String,
    variant: String,
    /// The names of equal parts, which it stands for too.
    aliases: BTreeSet<String>,
}

impl Label {
    pub fn new(own: &str, parent: &str, variant: &str) -> Self {
        // The last part of a qualified value tells most: `shop.cart.add`.
        let variant = variant.rsplit(['/', ':', '.']).next().unwrap_or(variant);
        let [own, parent, variant] = [own, parent, variant].map(type_case);
        Self { own, parent, variant, aliases: BTreeSet::new() }
    }

    pub fn absorb(&mut self, other: Self) {
        self.share_with(&other.variant);
        self.aliases.extend((other.own != self.own).then_some(other.own));
    }

    /// A part that several variants use is named after none of them.
    fn share_with(&mut self, variant: &str) {
        if self.variant != variant {
            self.variant.clear();
        }
    }

    pub fn use_in(&mut self, variant: &str) {
        self.share_with(&Self::new("", "", variant).variant);
    }

    /// What the parts inside this one take for their parent.
    pub fn as_parent(&self) -> String {
        if self.own.len() < MIN_LENGTH || self.own == "Root" {
            self.parent.clone()
        } else {
            self.own.clone()
        }
    }

    fn plain(&self, keys: &[&str]) -> String {
        let own = words(&self.own);
        let shared = |alias: &String| {
            words(alias).iter().rev().zip(own.iter().rev()).take_while(|(a, b)| a == b).count()
        };
        let ending =
            self.aliases.iter().map(shared).min().map(|count| own[own.len() - count..].concat());
        let is_numbered = self.own.ends_with(|c: char| c.is_ascii_digit());
        match ending {
            // `billingAddress` and `shippingAddress` are addresses.
            Some(ending) if ending.len() >= MIN_LENGTH && !is_numbered => ending,
            // What many keys hold is none of them in particular.
            Some(_) if is_numbered || self.aliases.len() >= 2 => match keys {
                [only] if only.len() >= MIN_LENGTH => joined(&type_case(only), "Object"),
                [_, _] | [_, _, _] if !is_numbered => {
                    keys.iter().map(|key| type_case(key)).collect()
                }
                _ if self.parent.is_empty() || !is_numbered => self.own.clone(),
                _ => joined(&self.parent, "Entry"),
            },
            _ if self.own.is_empty() => joined(&self.parent, "Entry"),
            _ if self.own.len() < MIN_LENGTH => joined(&self.parent, &self.own),
            _ => self.own.clone(),
        }
    }

    /// The names to try, the best first, for a part with these keys. They never run out.
    pub fn names(&self, keys: &[&str]) -> impl Iterator<Item = String> + use<> {
        let mut plain = self.plain(keys);
        if plain.len() < MIN_LENGTH {
            plain += "Value";
        }
        let placed = joined(&self.parent, &plain);
        let mut names = vec![
            plain.clone(),
            joined(&self.variant, &plain),
            placed.clone(),
            joined(&self.variant, &placed),
        ];
        for base in [&plain, &placed] {
            let keys = keys.iter().map(|key| type_case(key)).filter(|key| !key.is_empty());
            names.extend(keys.map(|key| format!("{base}With{key}")));
        }
        names.retain(|name| name.len() <= MAX_LENGTH || *name == plain);
        names.into_iter().chain((2..).map(move |number| format!("{placed}_{number}")))
    }
}

fn words(name: &str) -> Vec<&str> {
    let bytes = name.as_bytes();
    let starts = (1..bytes.len())
        .filter(|&at| bytes[at].is_ascii_uppercase() && !bytes[at - 1].is_ascii_uppercase());
    let bounds = Vec::from_iter([0].into_iter().chain(starts).chain([name.len()]));
    bounds.windows(2).map(|pair| &name[pair[0]..pair[1]]).collect()
}

/// Two names as one, less the words of the first that the second has already.
fn joined(first: &str, second: &str) -> String {
    let theirs = words(second);
    let is_repeated = |word: &&str| {
        theirs.iter().any(|own| word.trim_end_matches('s') == own.trim_end_matches('s'))
    };
    words(first).into_iter().filter(|word| !is_repeated(word)).chain([second]).collect()
}

/// ASCII letters and digits in upper camel case: safe in a `$ref` and as a type name. Other
/// scripts are transliterated.
pub fn type_case(text: &str) -> String {
    let text = deunicode(text);
    let words = text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let is_shouted = text.contains('_') && !text.contains(|c: char| c.is_ascii_lowercase());
    let rest =
        |word: &str| if is_shouted { word[1..].to_ascii_lowercase() } else { word[1..].to_owned() };
    let name: String = words.map(|word| word[..1].to_ascii_uppercase() + &rest(word)).collect();
    name.trim_start_matches(|c: char| c.is_ascii_digit()).chars().take(MAX_LENGTH).collect()
}
