//! The words that type names are made of.

use deunicode::deunicode;

const MAX_LENGTH: usize = 48;
/// The languages that code is generated in have types of these names.
const RESERVED: [&str; 24] = [
    "Any", "Array", "Boolean", "Box", "Date", "Dict", "Enum", "Error", "Field", "Function", "List",
    "Literal", "Map", "Model", "None", "Null", "Number", "Object", "Option", "Optional", "Result",
    "Self", "String", "Union",
];

/// ASCII letters and digits in upper camel case: safe in a `$ref` and as a type name. Other
/// scripts are transliterated.
pub fn type_case(text: &str) -> String {
    let name = capitalized(text);
    name.trim_start_matches(|c: char| c.is_ascii_digit()).chars().take(MAX_LENGTH).collect()
}

/// As [`type_case`], for the end of a name, which may start with a digit.
pub fn capitalized(text: &str) -> String {
    let text = deunicode(text);
    let words = text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let is_shouted = text.len() > 3 && !text.contains(|c: char| c.is_ascii_lowercase());
    let rest =
        |word: &str| if is_shouted { word[1..].to_ascii_lowercase() } else { word[1..].to_owned() };
    words.map(|word| word[..1].to_ascii_uppercase() + &rest(word)).collect()
}

/// Whether a name can stand alone. `C` or `Ks` means nothing away from its place.
pub fn is_telling(name: &str) -> bool {
    name.len() >= 3 && !RESERVED.contains(&name)
}

/// The words of a name in type case.
pub fn words(name: &str) -> Vec<&str> {
    let bytes = name.as_bytes();
    let starts = (1..bytes.len())
        .filter(|&at| bytes[at].is_ascii_uppercase() && !bytes[at - 1].is_ascii_uppercase());
    let bounds = Vec::from_iter([0].into_iter().chain(starts).chain([name.len()]));
    bounds.windows(2).map(|pair| &name[pair[0]..pair[1]]).collect()
}

/// Two names as one, less the words of the first that the second has already.
pub fn joined(first: &str, second: &str) -> String {
    let theirs = words(second);
    let is_repeated = |word: &&str| {
        theirs.iter().any(|own| word.trim_end_matches('s') == own.trim_end_matches('s'))
    };
    words(first).into_iter().filter(|word| !is_repeated(word)).chain([second]).collect()
}

/// What a type can be called whose name is taken, and which nothing tells from the other. They
/// never run out.
pub fn last_resorts(name: &str) -> impl Iterator<Item = String> + use<> {
    let named = ["Value", "Entry", "Item", "Data", "Type"].map(|word| joined(name, word));
    let name = named[0].clone();
    named.into_iter().chain((2..).map(move |number| format!("{name}{number}")))
}

pub fn singular(word: &str) -> String {
    let endings = [
        ("children", "child"),
        ("series", "series"),
        ("ecies", "ecies"),
        ("ovies", "ovie"),
        ("okies", "okie"),
        ("ies", "y"),
        ("dices", "dex"),
        ("tices", "tex"),
        ("auses", "ause"),
        ("ouses", "ouse"),
        ("nuses", "nus"),
        ("tuses", "tus"),
        ("iases", "ias"),
        ("shes", "sh"),
        ("caches", "cache"),
        ("is", "is"),
        ("sses", "ss"),
        ("ches", "ch"),
        ("xes", "x"),
        ("ss", "ss"),
        ("us", "us"),
        ("s", ""),
    ];
    let stem = endings
        .iter()
        .find_map(|(plural, single)| Some(word.strip_suffix(plural)?.to_owned() + single));
    stem.filter(|stem| stem.len() > 1).unwrap_or_else(|| word.to_owned())
}
