//! The names that the server chooses, by which a later migration may drop a thing.

use super::catalog::{Catalog, Definition, Index, Name};
use super::cursor::{Cursor, NAME_BYTES};

/// Shortens the longer of the first two parts until the whole fits.
pub(super) fn joined_name(table: &str, columns: &str, suffix: &str) -> String {
    let room = NAME_BYTES - suffix.len() - 1 - usize::from(!columns.is_empty());
    let first = table.len().min(room.div_ceil(2).max(room.saturating_sub(columns.len())));
    let parts =
        [&table[..table.floor_char_boundary(first)], &columns[..columns.floor_char_boundary(room - first)], suffix];
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("_")
}

/// The first name that is not taken, with a number if it needs one.
pub(super) fn free_name(table: &str, columns: &str, suffix: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let (mut name, mut attempt) = (joined_name(table, columns, suffix), 0);
    while is_taken(&name) {
        attempt += 1;
        name = joined_name(table, columns, &format!("{suffix}{attempt}"));
    }
    name
}

/// Whether the two may be one default name with different numbers.
pub(super) fn may_be_numbered(one: &str, other: &str) -> bool {
    let [a, b] = [one, other].map(|name| name.trim_end_matches(|letter: char| letter.is_ascii_digit()));
    let suffix = |name| ["_key", "_pkey", "_idx", "_excl", "_not_null"].into_iter().find(|it| str::ends_with(name, it));
    // A number takes its room from the other parts.
    let are_cut = one.len().min(other.len()) + 3 >= NAME_BYTES && a.len() != b.len();
    one == other || suffix(a).is_some() && (a == b || are_cut && suffix(a) == suffix(b) && a.get(..8) == b.get(..8))
}

/// Whether a constraint in the schema has the name.
pub(super) fn is_constraint(catalog: &Catalog, name: &Name) -> bool {
    let is_near = |id| catalog.relation_name(id).is_some_and(|table| table.namespace == name.namespace);
    let has_check = |(table, id): (&Name, &usize)| {
        table.namespace == name.namespace && catalog.relations[*id].checks.iter().any(|it| it.name == name.name)
    };
    catalog.indexes.get(name).is_some_and(|index| index.is_constraint)
        || catalog.foreign_keys.iter().any(|key| key.name == name.name && is_near(key.relation))
        || catalog.relation_names.iter().any(has_check)
}

/// Whether a table, a view, an index, a sequence or a composite type has the name.
pub(super) fn is_relation(catalog: &Catalog, name: &Name) -> bool {
    catalog.indexes.contains_key(name)
        || catalog.relation_names.contains_key(name)
        || catalog.sequences.contains_key(name)
        || catalog.type_names.get(name).is_some_and(|id| matches!(catalog.types[*id], Definition::Composite(_)))
}

/// Whether the sequence of a serial or identity column may have the name. It keeps that through renames of both.
pub(super) fn may_be_implicit_sequence(catalog: &Catalog, name: &str) -> bool {
    name.trim_end_matches(|letter: char| letter.is_ascii_digit()).ends_with("_seq")
        || catalog.column_sequences.contains(name)
}

/// Notes each `SEQUENCE NAME` of a definition.
pub(super) fn note_sequences(input: Cursor<'_>, catalog: &mut Catalog) {
    for mut rest in (0..input.tokens.len()).map(|at| Cursor::new(&input.tokens[at..])) {
        if rest.eat("sequence name") {
            catalog.column_sequences.extend(rest.path().ok().map(|path| path.name));
        }
    }
}

/// The name of an index, and whether the server may have chosen another number.
pub(super) fn index_name(catalog: &Catalog, table: &Name, index: &Index) -> (Name, bool) {
    let mut labels: Vec<String> = Vec::new();
    for label in &index.labels {
        let numbered = (0..).map(|number| if number == 0 { label.clone() } else { format!("{label}{number}") });
        labels.extend(numbered.into_iter().find(|it| !labels.contains(it)));
    }
    let (columns, suffix) = match index {
        Index { is_primary: true, .. } => (String::new(), "pkey"),
        Index { is_exclusion: true, is_unique: false, .. } => (labels.join("_"), "excl"),
        Index { is_constraint: true, .. } => (labels.join("_"), "key"),
        _ => (labels.join("_"), "idx"),
    };
    let within = |name: &str| Name { name: name.to_owned(), ..table.clone() };
    let is_taken = |name: &str| {
        is_relation(catalog, &within(name)) || index.is_constraint && is_constraint(catalog, &within(name))
    };
    let name = free_name(&table.name, &columns, suffix, is_taken);
    let doubts = &catalog.doubts;
    let guessed = catalog.indexes.iter().filter(|(_, it)| it.is_name_guessed || it.is_unsure).map(|(it, _)| &it.name);
    let mut rivals = doubts.names.iter().chain(&catalog.other_names).chain(guessed);
    let is_guess = doubts.any_index || doubts.any_table || rivals.any(|rival| may_be_numbered(rival, &name));
    (within(&name), is_guess)
}

/// Before an index is dropped or renamed: doubts those that may really have its name.
pub(super) fn doubt_namesakes(catalog: &mut Catalog, name: &str) {
    for (own, index) in catalog.indexes.iter_mut().filter(|(_, index)| index.is_name_guessed) {
        if may_be_numbered(&own.name, name) {
            index.is_unsure = true;
            catalog.doubts.names.extend([own.name.clone(), name.to_owned()]);
        }
    }
}
