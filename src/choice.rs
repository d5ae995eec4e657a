//! Settings that take one of a few named values.

/// A setting whose values have names, which flags, keys and the status line share.
pub trait Choice: Copy + PartialEq + 'static {
    /// Every value with its name, in the order that a key cycles through them.
    const ALL: &'static [(Self, &'static str)];

    /// The name of this value on the command line.
    fn name(self) -> &'static str {
        let found = Self::ALL.iter().find(|(value, _)| *value == self);
        found.map_or("", |(_, name)| name)
    }

    /// The value with this name.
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
