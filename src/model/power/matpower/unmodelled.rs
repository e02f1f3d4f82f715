//! Warns of what a case holds and the model leaves out.

use super::fields::Fields;
use crate::model::power::case::Place;
use crate::support::error::excerpt;
use indexmap::IndexMap;

/// Fields that we read, or that only describe the case.
const ACCOUNTED_FOR: &str = "baseMVA bus gen branch gencost areas";

/// In messages, each list stops at this many names.
const MOST_NAMED: usize = 8;

pub(super) fn warnings(file: &str, fields: &Fields) -> Vec<String> {
    let mut extras = IndexMap::new();
    for (name, variable) in &fields.all {
        let name = name.split('.').next().unwrap_or(name);
        let is_dc = name.starts_with("dc") || name.ends_with("dc");
        let matters = variable
            .value
            .as_ref()
            .map_or(is_dc || name == "userfcn", |matrix| matrix.holds_numbers());
        if matters
            && !Fields::is_of_the_run(name)
            && !ACCOUNTED_FOR.split(' ').any(|known| known == name)
        {
            extras
                .entry(is_dc)
                .or_insert_with(IndexMap::new)
                .entry(name)
                .or_insert(variable.line);
        }
    }
    let of_fields = extras.into_iter().map(|(is_dc, names)| {
        let listed = names
            .keys()
            .take(MOST_NAMED)
            .map(|name| format!("`{}`", excerpt(name)))
            .collect::<Vec<_>>()
            .join(", ");
        let kind = if is_dc { "DC lines" } else { "these fields" };
        Place::of_line(names[0])
            .error(file, format!("{kind} are not modelled: {listed}"))
            .to_string()
    });
    of_fields.collect()
}
