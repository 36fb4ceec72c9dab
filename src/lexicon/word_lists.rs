//! What some languages need beyond their stems.

use super::Language;

/// The abbreviations and names of each unit.
const ENGLISH_UNITS: [&[&str]; 14] = [
    &["in", "inch"],
    &["ft", "foot", "feet"],
    &["yd", "yard"],
    &["mm", "millimeter", "millimetre"],
    &["cm", "centimeter", "centimetre"],
    &["l", "liter", "litre"],
    &["gal", "gallon"],
    &["qt", "quart"],
    &["oz", "ounce"],
    &["lb", "pound"],
    &["kg", "kilo", "kilogram"],
    &["v", "volt"],
    &["w", "watt"],
    &["pc", "piece"],
];

impl Language {
    /// Whether a folded word is a stop word. Such words are rare in short titles, so their rarity
    /// would mislead.
    pub(crate) fn is_filler(self, word: &str) -> bool {
        let fillers = match self.name() {
            Some("english" | "porter") => {
                "a about am an and any are as at be but by could do does for from has have he her his how i in is it \
                 looking me my need of on or our please she some that the their this to want was we what which with \
                 would you your"
            }
            Some("german") => {
                "am an auf aus bei bitte brauche das dem den der des die ein eine einem einen einer fur ich im in ist mein \
                 meine meinen mit oder suche und vom von zu zum zur"
            }
            Some("french") => {
                "a au aux avec cherche d dans de des du en et est j je l la le les ma mes mon ou pour sur un une"
            }
            Some("spanish") => {
                "a al busco con de del el en la las los mi mis o para por que un una y"
            }
            Some("italian") => {
                "a al cerco con da del della di e gli i il in l la le lo mia mio o per su un una"
            }
            Some("portuguese") => {
                "a as com da das de do dos e em meu minha na no o os ou para por um uma"
            }
            Some("dutch" | "dutch_porter") => "de een en het ik in is met mijn of op van voor zoek",
            _ => "",
        };
        fillers
            .split_ascii_whitespace()
            .any(|filler| filler == word)
    }

    /// All names of the unit that a word after a number stands for.
    pub(crate) fn unit_names(self, word: &str) -> &'static [&'static str] {
        if self.name() != Some("english") {
            return &[];
        }
        let stem = self.stem(word);
        let has_word = |names: &&[&str]| names.iter().any(|name| self.stem(name) == stem);
        ENGLISH_UNITS.into_iter().find(has_word).unwrap_or_default()
    }
}
