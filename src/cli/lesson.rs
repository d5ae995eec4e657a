//! `rastty lesson` lists the lessons, or finds one by name. The viewer then presents it.

use anyhow::Result;

use super::{UsageError, print};
use crate::app::LESSONS;
use crate::printable::printable;

pub(super) fn list() -> Result<()> {
    print(LESSONS.iter().map(|lesson| format!("{:<15}{}\n", lesson.name, lesson.title)).collect::<String>())
}

/// Returns the index of the lesson with this name.
pub(super) fn find(name: &str) -> Result<usize, UsageError> {
    LESSONS.iter().position(|lesson| lesson.name == name).ok_or_else(|| {
        let names: Vec<&str> = LESSONS.iter().map(|lesson| lesson.name).collect();
        UsageError(format!(
            "there is no lesson called `{}`; the lessons are {}",
            printable(name),
            names.join(", ")
        ))
    })
}
