//! The algorithm that packs uniforms and varyings into vectors, from appendix A.7 of the GLSL ES 1.00
//! specification. GLSL ES 3.00 uses the same one.
//!
//! The variables are placed in a grid with four columns, in which each row is one `vec4`. An array
//! takes one row for each element and stays in the same columns, so `float a[17]` needs 17 rows,
//! although other variables can use the rest of those rows.

use std::cmp::Reverse;

use crate::glsl::Span;
use crate::glsl::types::Type;

/// A variable, or a field of a struct, as the rectangle that it occupies in the grid.
#[derive(Clone, Debug)]
pub(crate) struct Item {
    pub name: String,
    pub span: Span,
    width: usize,
    height: usize,
    /// Types are packed in this order: mat4, mat2, vec4, mat3, vec3, vec2, float.
    rank: usize,
}

impl Item {
    /// Appends the items for one variable. A struct is split into its fields, and a sampler takes no
    /// space.
    pub(super) fn flatten(name: &str, ty: &Type, span: Span, items: &mut Vec<Self>) {
        let length = if let Type::Array(_, length) = ty { *length } else { 1 };
        match *ty.element() {
            Type::Basic(_, columns, rows) => {
                let (rank, width, height) = match (columns > 1, columns.max(rows)) {
                    (true, 4) => (0, 4, 4),
                    (true, 2) => (1, 4, 2),
                    (false, 4) => (2, 4, 1),
                    (true, _) => (3, 3, 3),
                    (false, width) => (7 - width, width, 1),
                };
                items.push(Self { name: name.to_owned(), span, width, height: height * length, rank });
            }
            Type::Struct(ref definition) => {
                for index in 0..length {
                    let name = if ty.is_array() { format!("{name}[{index}]") } else { name.to_owned() };
                    for field in &definition.fields {
                        Self::flatten(&format!("{name}.{}", field.name), &field.ty, span, items);
                    }
                }
            }
            _ => {}
        }
    }
}

#[derive(Debug)]
pub(crate) struct Grid {
    pub items: Vec<Item>,
    /// The index of the item in each cell, or `None` if the cell is free.
    pub rows: Vec<[Option<usize>; 4]>,
}

impl Grid {
    /// Packs the items into as few rows as possible.
    pub(super) fn smallest(mut items: Vec<Item>) -> Self {
        items.sort_by_key(|item| (item.rank, Reverse(item.height)));
        // Binary search for the height. The items always fit if no two of them share a row.
        let mut too_few = 0;
        let mut enough = items.iter().map(|item| item.height).sum::<usize>();
        while too_few + 1 < enough {
            let middle = too_few.midpoint(enough);
            if pack(&items, middle).is_some() {
                enough = middle;
            } else {
                too_few = middle;
            }
        }
        Self { rows: pack(&items, enough).unwrap_or_default(), items }
    }

    /// Draws the grid as text, with a line after `limit` rows. A run of identical rows is drawn only
    /// once.
    pub fn lines(&self, limit: usize) -> Vec<String> {
        let mut lines = Vec::new();
        let mut first = 0;
        let (within, beyond) = self.rows.split_at(limit.min(self.rows.len()));
        for run in within.chunk_by(PartialEq::eq).chain(beyond.chunk_by(PartialEq::eq)) {
            if first == limit {
                lines.push(format!("{:>7} {:=^33}", "", " the limit "));
            }
            let cell = |cells: &[Option<usize>]| {
                format!(
                    "{:width$.width$}|",
                    cells[0].map_or(".", |item| &self.items[item].name),
                    width = cells.len() * 8 - 1
                )
            };
            let numbers =
                if run.len() == 1 { first.to_string() } else { format!("{first}-{}", first + run.len() - 1) };
            lines.push(format!(
                "{numbers:>7} |{}",
                run[0].chunk_by(|a, b| a == b && a.is_some()).map(cell).collect::<String>()
            ));
            first += run.len();
        }
        lines
    }
}

/// Places the sorted items in a grid of `height` rows. Returns `None` if they do not fit.
fn pack(items: &[Item], height: usize) -> Option<Vec<[Option<usize>; 4]>> {
    let mut rows = vec![[None; 4]; height];
    // The free rows of a column always form a single range.
    let mut free = [(); 4].map(|()| 0..height);
    for (index, item) in items.iter().enumerate() {
        let fits = |column: &usize| free[*column].len() >= item.height;
        let (column, is_from_end) = match item.width {
            // A float goes into the column where it leaves the least space (best fit).
            1 => ((0..4).filter(fits).min_by_key(|&column| free[column].len())?, false),
            _ if fits(&0) => (0, false),
            // When the first two columns are full, a `vec2` goes into the other two, from the last row
            // upwards.
            2 => (Some(2).filter(fits)?, true),
            _ => return None,
        };
        let top = if is_from_end { free[column].end - item.height } else { free[column].start };
        for run in &mut free[column..column + item.width] {
            *run = if is_from_end { run.start..top } else { top + item.height..run.end };
        }
        for row in &mut rows[top..top + item.height] {
            row[column..column + item.width].fill(Some(index));
        }
    }
    Some(rows)
}
