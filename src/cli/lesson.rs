//! `rastty lesson`: which lesson is meant.

use anyhow::Result;

use super::{Usage, print};
use crate::app::LESSONS;
use crate::printable::printable;

pub(super) fn list() -> Result<()> {
    print(LESSONS.iter().map(|lesson| format!("{:<15}{}\n", lesson.name, lesson.title)).collect::<String>())
}

pub(super) fn find(name: &str) -> Result<usize, Usage> {
    LESSONS.iter().position(|lesson| lesson.name == name).ok_or_else(|| {
        let names: Vec<&str> = LESSONS.iter().map(|lesson| lesson.name).collect();
        Usage(format!("there is no lesson `{}`; there are {}", printable(name), names.join(", ")))
    })
}
