//! Shorthands for the common kinds of setting. Each takes a flag's name and the path of a field of
//! `Options`, and builds a `Setting` that reads and writes that field.
//!
//! They expect `Setting`, `Kind` and `values` to be in scope.

/// A setting that always has one of the values of an enum. Its key cycles through them.
macro_rules! enumerated {
    ($flag:literal, $type:ty, $($field:ident).+) => {
        Setting::new(
            $flag,
            Kind::Choice(values::names::<$type>),
            |options, text| {
                options.$($field).+ = values::choice(text)?;
                Ok(())
            },
            |options| Some(values::show_choice(options.$($field).+)),
        )
        .step(|options, by| options.$($field).+ = values::cycled(options.$($field).+, by))
    };
}

/// A setting whose field is `None` until the user gives it a value.
macro_rules! optional {
    ($flag:literal, $kind:expr, $($field:ident).+, $parse:expr, $show:expr) => {
        Setting::new(
            $flag,
            $kind,
            |options, text| {
                options.$($field).+ = Some($parse(text)?);
                Ok(())
            },
            |options| options.$($field).+.map($show),
        )
    };
}

/// An optional setting whose values are those of an enum. It has no way to be changed by a key.
macro_rules! optional_enum {
    ($flag:literal, $type:ty, $($field:ident).+) => {
        optional!($flag, Kind::Choice(values::names::<$type>), $($field).+, values::choice, values::show_choice)
    };
}

/// An enum whose value the program detects unless the user chooses one. Its key cycles through the
/// values, and does not return to automatic detection.
macro_rules! detected_enum {
    ($flag:literal, $type:ty, $($field:ident).+) => {
        optional_enum!($flag, $type, $($field).+).step(|options, by| {
            let current = options.$($field).+.unwrap_or_default();
            options.$($field).+ = Some(values::cycled(current, by));
        })
    };
}

/// An enum that overrides the normal behaviour while it has a value. Its key cycles through the
/// values and then back to none, and the status line shows it while it is set.
macro_rules! override_enum {
    ($flag:literal, $type:ty, $($field:ident).+) => {
        optional_enum!($flag, $type, $($field).+)
            .step(|options, by| options.$($field).+ = values::cycled_or_none(options.$($field).+, by))
            .status_if(|options| options.$($field).+.is_some())
    };
}

/// A number that always has a value, within `$range`.
macro_rules! number {
    ($flag:literal, $($field:ident).+, $range:expr) => {
        Setting::new(
            $flag,
            Kind::Value("N"),
            |options, text| {
                options.$($field).+ = values::within(text, $range)?;
                Ok(())
            },
            |options| Some(options.$($field).+.to_string()),
        )
    };
}

/// An optional number. `$name` stands for the number in `--help`.
macro_rules! optional_number {
    ($flag:literal, $name:literal, $($field:ident).+, $parse:expr) => {
        optional!($flag, Kind::Value($name), $($field).+, $parse, |value| value.to_string())
    };
}

/// A flag without a value, which sets a boolean field to `$given`. The menu shows the field, so a
/// flag such as `--no-guard-band` appears there as "off" when it is given.
macro_rules! switch {
    ($flag:literal, $($field:ident).+ = $given:literal) => {
        Setting::new(
            $flag,
            Kind::Switch,
            |options, _| {
                options.$($field).+ = $given;
                Ok(())
            },
            |options| (options.$($field).+ == $given).then(String::new),
        )
        .when_set(if $given { "on" } else { "off" })
        .when_unset(if $given { "off" } else { "on" })
        .step(|options, _| options.$($field).+ = !options.$($field).+)
    };
}

/// A switch that the status line names while its flag is in effect.
macro_rules! status_switch {
    ($flag:literal, $($field:ident).+ = $given:literal) => {
        switch!($flag, $($field).+ = $given).status_if(|options| options.$($field).+ == $given)
    };
}
