//! The names of things, which people and JSON see in hexadecimal.

/// Declares a newtype over bytes that people and JSON see in hexadecimal.
macro_rules! hex_bytes {
    ($(#[$doc:meta])* $name:ident, $len:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        pub struct $name(pub [u8; $len]);

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(&hex::encode(self.0))
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, f)
            }
        }

        impl std::str::FromStr for $name {
            type Err = crate::Error;

            fn from_str(text: &str) -> crate::Result<Self> {
                let mut bytes = [0; $len];
                hex::decode_to_slice(text, &mut bytes).map(|()| Self(bytes)).map_err(|_| {
                    crate::Error::Input(format!("expected {} hexadecimal digits", 2 * $len))
                })
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}

hex_bytes!(
    /// The hash of a round's terms and keys.
    RoundId, 32
);
hex_bytes!(
    /// The hash of a query.
    QueryId, 32
);
hex_bytes!(
    /// `RID`: the center's opaque name for an account.
    AccountId, 32
);
hex_bytes!(
    /// `PID1 ‖ PID2`, as received: nothing says yet that `PID1` is a point.
    Pseudonym, 80
);
hex_bytes!(
    /// `h`: the scalar that a submission's signature covers.
    Digest, 32
);
hex_bytes!(
    /// The center's name for one consumer in one round.
    ConsumerTag, 32
);
