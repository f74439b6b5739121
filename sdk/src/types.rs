//! Numbers that must not be mixed up. Those with a range are checked when they are made.

use core::fmt;

/// A value of the fabric's counter: clock cycles since its reset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ticks(pub u64);

/// A record's number. It starts at 0 when the fabric is reset and wraps, so it has no order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sequence(pub u32);

impl Sequence {
    /// The number `records` further on.
    #[must_use]
    pub const fn plus(self, records: u32) -> Self {
        Self(self.0.wrapping_add(records))
    }

    /// How many records lie from `earlier` up to this one.
    pub const fn since(self, earlier: Self) -> u32 {
        self.0.wrapping_sub(earlier.0)
    }
}

impl fmt::Display for Sequence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// An information object address, of 24 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ioa(pub(crate) u32);

impl Ioa {
    /// `None` above 0xFFFFFF.
    pub const fn new(address: u32) -> Option<Self> {
        if address >> 24 == 0 { Some(Self(address)) } else { None }
    }

    /// The address as a number.
    pub const fn get(self) -> u32 {
        self.0
    }
}

macro_rules! numbered {
    ($(#[$doc:meta])* $name:ident, $count:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub(crate) u8);

        impl $name {
            /// How many there are.
            pub const COUNT: usize = $count;

            /// `None` unless `index` is below [`Self::COUNT`].
            pub const fn new(index: usize) -> Option<Self> {
                if index < $count { Some(Self(index as u8)) } else { None }
            }

            /// Its number, from 0.
            pub const fn index(self) -> usize {
                self.0 as usize
            }

            /// Every one, in order.
            pub fn all() -> impl Iterator<Item = Self> {
                (0..$count).map(Self)
            }
        }
    };
}

numbered!(
    /// One of the contact inputs.
    Input, 32
);
numbered!(
    /// One of the relays.
    Relay, 16
);
numbered!(
    /// What a cell trips: 0 to 3 are loads 1 to 4, and 4 is the test relay.
    Target, 5
);

impl Target {
    /// Loads 1 to 4.
    pub const LOADS: [Self; 4] = [Self(0), Self(1), Self(2), Self(3)];
    /// The test relay.
    pub const TEST: Self = Self(4);

    /// Its cells, in order.
    pub fn cells(self) -> impl Iterator<Item = Cell> {
        (0..Cell::PER_TARGET).filter_map(move |index| Cell::new(self, index))
    }
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "input {}", self.0)
    }
}

impl fmt::Display for Relay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "relay {}", self.0)
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::TEST => f.write_str("the test target"),
            Self(index) => write!(f, "load {}", index + 1),
        }
    }
}

macro_rules! set_of {
    ($(#[$doc:meta])* $name:ident, $member:ident, $bits:ty) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        pub struct $name(pub $bits);

        impl $name {
            /// Whether `member` is in the set.
            pub const fn contains(self, member: $member) -> bool {
                self.0 >> member.0 & 1 == 1
            }

            /// The members, in order.
            pub fn iter(self) -> impl Iterator<Item = $member> {
                $member::all().filter(move |&member| self.contains(member))
            }
        }

        impl FromIterator<$member> for $name {
            fn from_iter<I: IntoIterator<Item = $member>>(members: I) -> Self {
                Self(members.into_iter().fold(0, |bits, member| bits | 1 << member.0))
            }
        }
    };
}

set_of!(
    /// Some inputs. Bit n is input n.
    InputSet, Input, u32
);
set_of!(
    /// Some relays. Bit n is relay n.
    RelaySet, Relay, u16
);

/// One place in the arming matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell {
    target: Target,
    index: u8,
}

impl Cell {
    /// How many cells each target has.
    pub const PER_TARGET: usize = 64;

    /// `None` unless `index` is below [`Self::PER_TARGET`].
    pub const fn new(target: Target, index: usize) -> Option<Self> {
        if index < Self::PER_TARGET { Some(Self { target, index: index as u8 }) } else { None }
    }

    /// What it trips.
    pub const fn target(self) -> Target {
        self.target
    }

    /// Its number among its target's cells, from 0.
    pub const fn index(self) -> usize {
        self.index as usize
    }

    /// Every cell of every target, in order.
    pub fn all() -> impl Iterator<Item = Self> {
        Target::all().flat_map(Target::cells)
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cell {} of {}", self.index, self.target)
    }
}

/// Some cells. Bit n of word t is cell n of target t.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct CellSet(pub [u64; Target::COUNT]);

impl CellSet {
    /// Whether `cell` is in the set.
    pub const fn contains(self, cell: Cell) -> bool {
        self.0[cell.target.index()] >> cell.index & 1 == 1
    }

    /// The cells, in order.
    pub fn iter(self) -> impl Iterator<Item = Cell> {
        Cell::all().filter(move |&cell| self.contains(cell))
    }
}
