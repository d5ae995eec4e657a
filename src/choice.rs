//! Gives names to the values of an enum, so that flags, keys and the status line can share them.

/// An enum whose values have names. For a setting, they are the names that its flag accepts.
///
/// ```
/// use rastty::{Choice, Shade};
///
/// assert_eq!(Shade::Gouraud.name(), "gouraud");
/// assert_eq!(Shade::from_name("flat"), Some(Shade::Flat));
/// ```
pub trait Choice: Copy + PartialEq + 'static {
    /// Every value with its name, in the order in which the viewer's keys cycle through them.
    const ALL: &'static [(Self, &'static str)];

    /// Returns the name of this value, as it is written on the command line.
    fn name(self) -> &'static str {
        let found = Self::ALL.iter().find(|(value, _)| *value == self);
        found.map_or("", |(_, name)| name)
    }

    /// Returns the value with this name, or `None` if there is none.
    fn from_name(name: &str) -> Option<Self> {
        let found = Self::ALL.iter().find(|(_, known)| *known == name);
        found.map(|(value, _)| *value)
    }
}

/// Declares an enum and implements [`Choice`] for it.
macro_rules! choice {
    ($(#[$doc:meta])* $vis:vis enum $name:ident {
        $($(#[$variant_doc:meta])* $variant:ident = $text:literal,)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        $vis enum $name {
            $($(#[$variant_doc])* $variant,)*
        }

        impl $crate::choice::Choice for $name {
            const ALL: &'static [(Self, &'static str)] = &[$((Self::$variant, $text),)*];
        }
    };
}
pub(crate) use choice;
