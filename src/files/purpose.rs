//! What a file is for, going by the words in its path.

use std::path::Path;

use super::history::top_of;
use super::paths::relative;

const LOCALE_FOLDERS: [&str; 7] =
    ["locale", "locales", "i18n", "l10n", "lang", "translation", "translations"];

/// The codes of ISO 639-1.
const LANGUAGES: &str = "\
    aa ab ae af ak am an ar as av ay az ba be bg bi bm bn bo br bs ca ce ch co cr cs cu cv cy da \
    de dv dz ee el en eo es et eu fa ff fi fj fo fr fy ga gd gl gn gu gv ha he hi ho hr ht hu hy \
    hz ia id ie ig ii ik io is it iu ja jv ka kg ki kj kk kl km kn ko kr ks ku kv kw ky la lb lg \
    li ln lo lt lu lv mg mh mi mk ml mn mr ms mt my na nb nd ne ng nl nn no nr nv ny oc oj om or \
    os pa pi pl ps pt qu rm rn ro ru rw sa sc sd se sg sh si sk sl sm sn so sq sr ss st su sv sw \
    ta te tg th ti tk tl tn to tr ts tt tw ty ug uk ur uz ve vi vo wa wo xh yi yo za zh zu";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Purpose {
    /// Its texts differ from those of the other files on purpose.
    pub is_translation: bool,
    /// It lies among tests, or its path calls it faulty. Either may be invalid on purpose.
    pub may_be_fixture: bool,
    /// It does both.
    pub is_invalid_fixture: bool,
}

impl Purpose {
    /// Goes by the path from the workspace's `root`, and by the real path within its repository.
    /// The folders above those say nothing about the file.
    pub fn of(root: &Path, path: &Path) -> Self {
        let real_path = || {
            let real = path.canonicalize().ok()?;
            let top =
                top_of(real.parent()?).map(Path::to_owned).or_else(|| root.canonicalize().ok())?;
            real.starts_with(&top).then(|| relative(&top, &real))
        };
        Self::named(&format!("{}/{}", relative(root, path), real_path().unwrap_or_default()))
    }

    fn named(path: &str) -> Self {
        let (is_test, is_called_faulty) = is_fixture(path);
        let names_a_locale = |part: &str| {
            LOCALE_FOLDERS.contains(&part.trim_start_matches('_').to_lowercase().as_str())
                || is_language_tag(part)
        };
        Self {
            is_translation: path.split(['/', '.']).any(names_a_locale),
            may_be_fixture: is_test || is_called_faulty,
            is_invalid_fixture: is_test && is_called_faulty,
        }
    }
}

/// If a relative path names a language, the path without it, and that language.
pub fn series_of(path: &str) -> Option<(String, &str)> {
    let stem = path.rsplit_once('.').map_or(path, |(stem, _)| stem);
    let is_language = |text: &&str| *text == "en" || is_language_tag(text);
    let language = stem.rsplit(['/', '.']).find_map(|part| {
        let endings = part.match_indices(['_', '-']).map(|(at, _)| &part[at + 1..]);
        [part].into_iter().chain(endings).find(is_language)
    })?;
    let start = language.as_ptr().addr() - path.as_ptr().addr();
    Some((format!("{}*{}", &path[..start], &path[start + language.len()..]), language))
}

/// Whether a path lies among tests, and whether it says outright that its file is faulty.
pub fn is_fixture(path: &str) -> (bool, bool) {
    const TESTS: [&str; 9] =
        ["test", "tests", "testing", "testdata", "fixture", "fixtures", "spec", "specs", "fuzz"];
    const FAULTS: [&str; 10] = [
        "invalid",
        "broken",
        "bad",
        "malformed",
        "corrupt",
        "corrupted",
        "error",
        "errors",
        "fail",
        "empty",
    ];
    let path = path.to_lowercase();
    let has_any =
        |names: &[&str]| path.split(|c: char| !c.is_alphabetic()).any(|word| names.contains(&word));
    (has_any(&TESTS), has_any(&FAULTS))
}

/// `fr`, `pt-br` or `zh_Hant`. A plain `en` is taken for the original.
fn is_language_tag(text: &str) -> bool {
    let mut subtags = text.split(['-', '_']);
    let is_region_or_script = |subtag: &str| match subtag.as_bytes() {
        [_, _] | [b'A'..=b'Z', _, _, _] => subtag.bytes().all(|byte| byte.is_ascii_alphabetic()),
        bytes => bytes.len() == 3 && bytes.iter().all(u8::is_ascii_digit),
    };
    text != "en"
        && subtags
            .next()
            .is_some_and(|first| first.len() == 2 && LANGUAGES.split(' ').any(|code| code == first))
        && subtags.all(is_region_or_script)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_translation_is_known_by_a_language_or_a_folder() {
        let is_translation = |path| Purpose::named(path).is_translation;
        let translations =
            ["fr.json", "a/pt-br/b.json", "cards.zh_Hant.json", "es-419.json", "_locales/x.json"];
        assert_eq!(translations.map(is_translation), [true; 5]);
        let others = ["db/ui.json", "en/items.json", "my_file.json", "it-works.json"];
        assert_eq!(others.map(is_translation), [false; 4]);
    }

    #[test]
    fn parallel_files_differ_only_in_their_language() {
        let series =
            |path| series_of(path).map(|(series, language)| format!("{series} {language}"));
        assert_eq!(series("text/pt-BR/menu.json").unwrap(), "text/*/menu.json pt-BR");
        assert_eq!(series("text/messages_en.json").unwrap(), "text/messages_*.json en");
        assert_eq!(series("text/menu.json"), None);
    }
}
