//! Reading and writing the values of flags.

use std::ops::RangeInclusive;

use glam::DVec3;
use ratatui::layout::Size;

use crate::choice::Choice;
use crate::color::Rgb;
use crate::pipeline::Scissor;

pub(super) fn names<T: Choice>() -> Vec<&'static str> {
    T::ALL.iter().map(|(_, name)| *name).collect()
}

pub(super) fn choice<T: Choice>(text: &str) -> Result<T, String> {
    T::from_name(text).ok_or_else(|| format!("expected one of {}", names::<T>().join(", ")))
}

/// The value `by` places after `value`, going round at the ends.
pub(super) fn cycled<T: Choice>(value: T, by: i32) -> T {
    let index = T::ALL.iter().position(|(known, _)| *known == value).unwrap_or(0) as i32;
    T::ALL[(index + by).rem_euclid(T::ALL.len() as i32) as usize].0
}

pub(super) fn number(text: &str) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| "expected a number".to_owned())
}

pub(super) fn positive(text: &str) -> Result<f64, String> {
    number(text)
        .ok()
        .filter(|&number| number > 0.0)
        .ok_or_else(|| "expected a number greater than 0".to_owned())
}

pub(super) fn within<T>(text: &str, range: RangeInclusive<T>) -> Result<T, String>
where
    T: std::str::FromStr + PartialOrd + std::fmt::Display,
{
    let number = text.trim().parse().ok().filter(|number| range.contains(number));
    number.ok_or_else(|| format!("expected a number from {} to {}", range.start(), range.end()))
}

pub(super) fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let numbers = text.split(',').map(number).collect::<Result<Vec<f64>, _>>().ok();
    numbers
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or_else(|| format!("expected {N} numbers with commas between them"))
}

pub(super) fn point(text: &str) -> Result<DVec3, String> {
    numbers(text).map(DVec3::from)
}

pub(super) fn show_point(point: DVec3) -> String {
    format!("{},{},{}", point.x, point.y, point.z)
}

pub(super) fn size(text: &str, largest: u16) -> Result<Size, String> {
    let side = |text: &str| within(text, 1..=largest).ok();
    let size = text
        .split_once(['x', 'X', '×'])
        .and_then(|(width, height)| Some(Size::new(side(width)?, side(height)?)));
    size.ok_or_else(|| format!("expected a size such as 80x24, with sides from 1 to {largest}"))
}

pub(super) fn show_size(size: Size) -> String {
    format!("{}x{}", size.width, size.height)
}

pub(super) fn color(text: &str) -> Result<Rgb, String> {
    let digits = text.strip_prefix('#').unwrap_or(text);
    let is_hex = digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    let [_, r, g, b] = u32::from_str_radix(digits, 16)
        .ok()
        .filter(|_| is_hex)
        .ok_or("expected six hexadecimal digits, such as 1a1b26")?
        .to_be_bytes();
    Ok([r, g, b])
}

/// The next of `None` and the values of `T`.
pub(super) fn cycled_or_none<T: Choice>(value: Option<T>, by: i32) -> Option<T> {
    let index = T::ALL.iter().position(|(known, _)| Some(*known) == value).unwrap_or(T::ALL.len()) as i32;
    T::ALL.get((index + by).rem_euclid(T::ALL.len() as i32 + 1) as usize).map(|(value, _)| *value)
}

/// The entry of `values` that is `by` places after the first that reaches `value`, going round.
pub(super) fn next_of<T: Copy + PartialOrd>(values: &[T], value: T, by: i32) -> T {
    let index = values.iter().position(|known| *known >= value).unwrap_or(0) as i32;
    values[(index + by).rem_euclid(values.len() as i32) as usize]
}

/// The next number in the series 1, 2, 5, 10 and so on.
pub(super) fn next_round(value: f64, by: i32) -> f64 {
    let rung = ((libm::log10(value.max(1e-30)) * 3.0).round() as i32 + by).clamp(-90, 90);
    format!("{}e{}", [1, 2, 5][rung.rem_euclid(3) as usize], rung.div_euclid(3)).parse().unwrap_or(value)
}

pub(super) fn scissor(text: &str) -> Result<Scissor, String> {
    match numbers::<4>(text) {
        _ if text == "middle" => Ok(Scissor::Middle),
        Ok(numbers) if numbers.iter().all(|&number| number >= 0.0) => {
            Ok(Scissor::Pixels(numbers.map(|number| number as u32)))
        }
        _ => Err("expected left, top, width and height in pixels, or middle".to_owned()),
    }
}

pub(super) fn show_scissor(scissor: Scissor) -> String {
    match scissor {
        Scissor::Middle => "middle".to_owned(),
        Scissor::Pixels(numbers) => numbers.map(|number| number.to_string()).join(","),
    }
}
