//! Parses the values of flags, writes them back as text, and steps them when a key is pressed.
//!
//! A parser's error says what it expected. The caller adds the flag and the text that was given.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use glam::DVec3;
use ratatui::layout::Size;

use crate::choice::Choice;
use crate::color::Rgb;
use crate::pipeline::Scissor;
use crate::pipeline::base::Section;

pub(super) fn names<T: Choice>() -> Vec<&'static str> {
    T::ALL.iter().map(|(_, name)| *name).collect()
}

pub(super) fn choice<T: Choice>(text: &str) -> Result<T, String> {
    T::from_name(text).ok_or_else(|| format!("expected one of {}", names::<T>().join(", ")))
}

pub(super) fn show_choice<T: Choice>(value: T) -> String {
    value.name().to_owned()
}

/// Parses a finite number.
pub(super) fn number(text: &str) -> Result<f64, String> {
    match text.trim().parse::<f64>() {
        Ok(number) if number.is_finite() => Ok(number),
        _ => Err("expected a number".to_owned()),
    }
}

pub(super) fn positive(text: &str) -> Result<f64, String> {
    match number(text) {
        Ok(number) if number > 0.0 => Ok(number),
        _ => Err("expected a number greater than 0".to_owned()),
    }
}

pub(super) fn within<T>(text: &str, range: RangeInclusive<T>) -> Result<T, String>
where
    T: FromStr + PartialOrd + Display,
{
    match text.trim().parse() {
        Ok(number) if range.contains(&number) => Ok(number),
        _ => {
            let allows_fractions = "0.5".parse::<T>().is_ok();
            let noun = if allows_fractions { "number" } else { "whole number" };
            Err(format!("expected a {noun} from {} to {}", range.start(), range.end()))
        }
    }
}

/// Parses any number of numbers that are separated by commas.
pub(super) fn number_list(text: &str) -> Option<Vec<f64>> {
    text.split(',').map(|item| number(item).ok()).collect()
}

/// Parses exactly `N` numbers that are separated by commas.
pub(super) fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let numbers = number_list(text).and_then(|list| list.try_into().ok());
    numbers.ok_or_else(|| format!("expected {N} numbers separated by commas"))
}

pub(super) fn show_numbers(numbers: &[f64]) -> String {
    numbers.iter().map(f64::to_string).collect::<Vec<_>>().join(",")
}

pub(super) fn point(text: &str) -> Result<DVec3, String> {
    numbers(text).map(DVec3::from).map_err(|expected| format!("{expected}, such as 0,1.5,-4"))
}

pub(super) fn show_point(point: DVec3) -> String {
    show_numbers(&point.to_array())
}

pub(super) fn size(text: &str, largest: u16) -> Result<Size, String> {
    if let Some((width, height)) = text.split_once(['x', 'X', '×'])
        && let Ok(width) = within(width, 1..=largest)
        && let Ok(height) = within(height, 1..=largest)
    {
        return Ok(Size::new(width, height));
    }
    Err(format!("expected a width and a height such as 80x24, each from 1 to {largest}"))
}

pub(super) fn show_size(size: Size) -> String {
    format!("{}x{}", size.width, size.height)
}

pub(super) fn color(text: &str) -> Result<Rgb, String> {
    let digits = text.strip_prefix('#').unwrap_or(text);
    // `from_str_radix` alone would also accept a sign, or fewer digits.
    let is_hex = digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    match u32::from_str_radix(digits, 16) {
        Ok(number) if is_hex => {
            let [_, r, g, b] = number.to_be_bytes();
            Ok([r, g, b])
        }
        _ => Err("expected a colour as six hexadecimal digits, such as 1a1b26".to_owned()),
    }
}

pub(super) fn scissor(text: &str) -> Result<Scissor, String> {
    if text == "middle" {
        return Ok(Scissor::Middle);
    }
    match numbers::<4>(text) {
        Ok(numbers) if numbers.iter().all(|&number| number >= 0.0) => {
            Ok(Scissor::Pixels(numbers.map(|number| number as u32)))
        }
        _ => Err("expected left, top, width and height in pixels, such as 0,0,40,20, or `middle`".to_owned()),
    }
}

pub(super) fn show_scissor(scissor: Scissor) -> String {
    match scissor {
        Scissor::Middle => "middle".to_owned(),
        Scissor::Pixels(numbers) => numbers.map(|number| number.to_string()).join(","),
    }
}

const AXES: [&str; 3] = ["x", "y", "z"];

pub(super) fn section(text: &str) -> Result<Section, String> {
    const EXPECTED: &str = "expected an axis and perhaps a position along it, such as x, z=12.5 or -z=12.5";
    let (name, position) = match text.split_once('=') {
        Some((name, position)) => (name, Some(number(position).map_err(|_| EXPECTED)?)),
        None => (text, None),
    };
    let letter = name.strip_prefix(['-', '+']).unwrap_or(name);
    let axis = AXES.iter().position(|known| known.eq_ignore_ascii_case(letter)).ok_or(EXPECTED)?;
    Ok(Section { axis, position, removes_negative_side: name.starts_with('-') })
}

pub(super) fn show_section(section: Section) -> String {
    let sign = if section.removes_negative_side { "-" } else { "" };
    let position = section.position.map_or(String::new(), |position| format!("={position}"));
    format!("{sign}{}{position}", AXES[section.axis])
}

/// Returns the entry of `order` that is `by` places after `value`, wrapping around at the ends.
pub(super) fn cycled_in<T: Copy + PartialEq>(order: &[T], value: T, by: i32) -> T {
    let index = order.iter().position(|known| *known == value).unwrap_or(0);
    order[wrapped(index, by, order.len())]
}

/// Clears `setting` if it has a value, and otherwise sets it to `value`.
pub(super) fn toggle<T>(setting: &mut Option<T>, value: T) {
    *setting = if setting.is_some() { None } else { Some(value) };
}

/// Returns the value that is `by` places after `value`, wrapping around at the ends.
pub(super) fn cycled<T: Choice>(value: T, by: i32) -> T {
    let index = T::ALL.iter().position(|(known, _)| *known == value).unwrap_or(0);
    T::ALL[wrapped(index, by, T::ALL.len())].0
}

/// Like [`cycled`], with `None` as an extra value after the last one.
pub(super) fn cycled_or_none<T: Choice>(value: Option<T>, by: i32) -> Option<T> {
    let count = T::ALL.len();
    let index = T::ALL.iter().position(|(known, _)| Some(*known) == value).unwrap_or(count);
    T::ALL.get(wrapped(index, by, count + 1)).map(|(value, _)| *value)
}

/// Rounds `value` up to an entry of the ascending list `values`, and returns the entry that is `by`
/// places after that one, wrapping around at the ends.
pub(super) fn next_of<T: Copy + PartialOrd>(values: &[T], value: T, by: i32) -> T {
    let index = values.iter().position(|known| *known >= value).unwrap_or(0);
    values[wrapped(index, by, values.len())]
}

fn wrapped(index: usize, by: i32, count: usize) -> usize {
    (index as i32 + by).rem_euclid(count as i32) as usize
}

/// Rounds `value` to the series 1, 2, 5, 10, 20, 50 and so on, and moves `by` places along it.
pub(crate) fn next_round(value: f64, by: i32) -> f64 {
    // The series has three entries for each power of ten.
    let nearest = (libm::log10(value.max(1e-30)) * 3.0).round() as i32;
    let index = (nearest + by).clamp(-90, 90);
    let digit = [1, 2, 5][index.rem_euclid(3) as usize];
    let exponent = index.div_euclid(3);
    // Parsing gives the float that prints as 0.05, which multiplying by a power of ten might not.
    format!("{digit}e{exponent}").parse().unwrap_or(value)
}
