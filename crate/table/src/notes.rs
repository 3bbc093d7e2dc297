//! What a reader assumed or passed over, and how much that could matter.

/// How much a note could matter.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Weight {
    /// It cannot change a result.
    Aside,
    /// It could, if the file is unusual.
    Assumed,
    /// The file may well mean something else, and wrong values would follow.
    Doubt,
}

/// Sentences for the person who gave the file.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Notes(Vec<(Weight, String)>);

impl Notes {
    /// Adds one.
    pub fn add(&mut self, weight: Weight, text: String) {
        self.0.push((weight, text));
    }

    /// Those of this weight or more, in order.
    pub fn at_least(&self, least: Weight) -> Vec<String> {
        self.0.iter().filter(|(weight, _)| *weight >= least).map(|(_, text)| text.clone()).collect()
    }
}
