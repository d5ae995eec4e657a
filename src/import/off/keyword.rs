//! Parses the keyword that begins an OFF file. Its form is `[ST][C][N][4][n]OFF`, where each prefix
//! says something about the vertices.

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Keyword {
    /// `ST`: each vertex has texture coordinates.
    pub has_uvs: bool,
    /// `C`: each vertex has a colour.
    pub has_colors: bool,
    /// `N`: each vertex has a normal.
    pub has_normals: bool,
    /// `4`: each position has one more coordinate, by which the others are divided.
    pub is_homogeneous: bool,
    /// `n`: the number of dimensions follows the keyword.
    pub has_dimensions: bool,
}

impl Keyword {
    /// Returns the keyword and any digits that are joined to it, or `None` if `token` is no keyword.
    /// The prefixes may be in any order.
    pub fn parse(token: &[u8]) -> Option<(Self, &[u8])> {
        let length = token.iter().rposition(|byte| !byte.is_ascii_digit())? + 1;
        let (word, digits) = token.split_at(length);
        let (prefixes, name) = word.split_last_chunk::<3>()?;
        if !name.eq_ignore_ascii_case(b"OFF") {
            return None;
        }
        let mut keyword = Self::default();
        for prefix in prefixes {
            match prefix {
                b'n' if name == b"OFF" => keyword.has_dimensions = true,
                b'S' | b's' | b'T' | b't' => keyword.has_uvs = true,
                b'C' | b'c' => keyword.has_colors = true,
                b'N' | b'n' => keyword.has_normals = true,
                b'4' => keyword.is_homogeneous = true,
                _ => return None,
            }
        }
        Some((keyword, digits))
    }
}
