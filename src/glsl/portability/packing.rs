//! The packing algorithm of GLSL ES 1.00, appendix A.7, which 3.00 keeps.
//!
//! Uniforms and varyings live in rows of four numbers. An array takes a row for each element, and
//! stays in its columns, so seventeen floats in an array need seventeen rows.

use std::cmp::Reverse;

use crate::glsl::Span;
use crate::glsl::types::Type;

/// A variable that is no struct, as a rectangle.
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
                    definition.fields.iter().for_each(|field| {
                        Self::flatten(&format!("{name}.{}", field.name), &field.ty, span, items)
                    });
                }
            }
            _ => {}
        }
    }
}

#[derive(Debug)]
pub(crate) struct Grid {
    pub items: Vec<Item>,
    /// Indices into `items`.
    pub rows: Vec<[Option<usize>; 4]>,
}

impl Grid {
    /// The packing in the fewest rows.
    pub(super) fn least(mut items: Vec<Item>) -> Self {
        items.sort_by_key(|item| (item.rank, Reverse(item.height)));
        // With a row of its own for every element, anything fits.
        let (mut too_few, mut enough) = (0, items.iter().map(|item| item.height).sum::<usize>());
        while too_few + 1 < enough {
            let middle = too_few.midpoint(enough);
            *if pack(&items, middle).is_some() { &mut enough } else { &mut too_few } = middle;
        }
        Self { rows: pack(&items, enough).unwrap_or_default(), items }
    }

    /// The grid as text, with a line at the limit. Rows that are alike are drawn once.
    pub fn lines(&self, limit: usize) -> Vec<String> {
        let (mut lines, mut first) = (Vec::new(), 0);
        let (within, beyond) = self.rows.split_at(limit.min(self.rows.len()));
        for run in within.chunk_by(PartialEq::eq).chain(beyond.chunk_by(PartialEq::eq)) {
            lines.extend((first == limit).then(|| format!("{:>7} {:=^33}", "", " the limit ")));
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

fn pack(items: &[Item], height: usize) -> Option<Vec<[Option<usize>; 4]>> {
    let mut rows = vec![[None; 4]; height];
    // The free rows of each column are always one run.
    let mut free = [(); 4].map(|()| 0..height);
    for (index, item) in items.iter().enumerate() {
        let fits = |column: &usize| free[*column].len() >= item.height;
        let (column, is_from_end) = match item.width {
            // Into the column that it leaves the least room in.
            1 => ((0..4).filter(fits).min_by_key(|&column| free[column].len())?, false),
            _ if fits(&0) => (0, false),
            // Once the rows run out, pairs fill the other two columns from the last row up.
            2 => (Some(2).filter(fits)?, true),
            _ => return None,
        };
        let top = if is_from_end { free[column].end - item.height } else { free[column].start };
        for run in &mut free[column..column + item.width] {
            *run = if is_from_end { run.start..top } else { top + item.height..run.end };
        }
        rows[top..top + item.height]
            .iter_mut()
            .for_each(|row| row[column..column + item.width].fill(Some(index)));
    }
    Some(rows)
}
