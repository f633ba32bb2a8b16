//! Medians, and Markdown tables.

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// To three figures.
pub fn duration(seconds: f64) -> String {
    let (value, unit) = match seconds {
        1.0.. => (seconds, "s"),
        0.001.. => (seconds * 1e3, "ms"),
        _ => (seconds * 1e6, "µs"),
    };
    let decimals = usize::from(value < 100.0) + usize::from(value < 10.0);
    format!("{value:.decimals$} {unit}")
}

/// Prints each row as it comes, since a run is long.
pub struct Table;

impl Table {
    pub fn start(title: &str, corner: &str, columns: impl IntoIterator<Item = impl ToString>) -> Table {
        let columns: Vec<String> = columns.into_iter().map(|column| column.to_string()).collect();
        println!("\n{title}\n\n| {corner} | {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len() + 1));
        Table
    }

    pub fn row(&self, label: &str, cells: impl IntoIterator<Item = String>) {
        println!("| {label} | {} |", cells.into_iter().collect::<Vec<_>>().join(" | "));
    }
}
