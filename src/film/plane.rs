//! What a figure records in each cell, and how separate pieces of work combine.

use std::marker::PhantomData;

/// How two pieces of work on one plane combine. That also decides how the work can be split.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Merge {
    /// Their numbers add up, so each may take a range of the samples, over the whole picture.
    Add,
    /// One piece of work gives a cell its final number, so each takes a range of the rows.
    Replace,
}

/// How a picture's work is divided into parts, and how far a checkpoint has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Split {
    Samples,
    Rows,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellType {
    /// A `u64`.
    Sum,
    /// An `i32` that is -1 where there is no count. Files hold it as an `i64`.
    Count,
    /// The same, as an `i64`.
    LongCount,
    /// An `f32`.
    Real,
    /// A `u32`.
    Bits,
}

/// The numbers in one plane of a [`Field`](crate::Field), row by row from the top.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Values {
    /// Hits, or sums of what each hit brings, such as its colour.
    Sum(Vec<u64>),
    /// Escape counts, with -1 where the point stayed.
    Count(Vec<i32>),
    /// Escape counts under a limit that an `i32` cannot hold.
    LongCount(Vec<i64>),
    /// Fractions, distances or coverage.
    Real(Vec<f32>),
    /// Masks, or keys into a palette.
    Bits(Vec<u32>),
}

/// A type that a plane can hold.
pub trait Cell: Copy {
    const TYPE: CellType;
    fn wrap(cells: Vec<Self>) -> Values;
    fn slice(values: &Values) -> Option<&[Self]>;
}

macro_rules! cell {
    ($($number:ty => $variant:ident),*) => {$(
        impl Cell for $number {
            const TYPE: CellType = CellType::$variant;

            fn wrap(cells: Vec<Self>) -> Values {
                Values::$variant(cells)
            }

            fn slice(values: &Values) -> Option<&[Self]> {
                if let Values::$variant(cells) = values { Some(cells) } else { None }
            }
        }
    )*};
}
cell!(u64 => Sum, i32 => Count, i64 => LongCount, f32 => Real, u32 => Bits);

/// An array with one number for each cell. Its name and type are part of the saved format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plane {
    pub name: &'static str,
    pub cell: CellType,
    pub merge: Merge,
}

/// A [`Plane`] whose type the compiler knows.
#[derive(Clone, Copy)]
pub struct PlaneOf<T> {
    pub plane: Plane,
    cell: PhantomData<T>,
}

impl<T: Cell> PlaneOf<T> {
    pub const fn replaced(name: &'static str) -> Self {
        Self { plane: Plane { name, cell: T::TYPE, merge: Merge::Replace }, cell: PhantomData }
    }
}

impl PlaneOf<u64> {
    /// Declares a plane of sums. Only integers add up to the same total in any order.
    pub const fn added(name: &'static str) -> Self {
        Self { plane: Plane { name, cell: CellType::Sum, merge: Merge::Add }, cell: PhantomData }
    }
}

/// The name of each film's first plane, which is the one that an `.npy` holds.
pub const COUNTS: &str = "counts";

/// The planes that it takes to paint a figure.
#[derive(Clone, Debug, PartialEq)]
pub struct Film {
    planes: Vec<Plane>,
    /// Whether more samples can be added to a finished picture.
    pub is_extendable: bool,
}

impl Film {
    /// The planes must all merge alike: no split of the work could suit both kinds.
    pub fn new(counts: Plane, others: impl IntoIterator<Item = Plane>) -> Self {
        let planes: Vec<Plane> = [counts].into_iter().chain(others).collect();
        assert!(counts.name == COUNTS && planes.iter().all(|plane| plane.merge == counts.merge));
        Self { planes, is_extendable: counts.merge == Merge::Add }
    }

    pub fn planes(&self) -> &[Plane] {
        &self.planes
    }

    pub fn counts(&self) -> Plane {
        self.planes[0]
    }

    pub fn split(&self) -> Split {
        match self.counts().merge {
            Merge::Add => Split::Samples,
            Merge::Replace => Split::Rows,
        }
    }

    pub fn has_samples(&self) -> bool {
        self.split() == Split::Samples
    }
}

impl CellType {
    /// Returns numpy's name for the type in a file.
    pub fn dtype(self) -> &'static str {
        match self {
            Self::Sum => "<u8",
            Self::Count | Self::LongCount => "<i8",
            Self::Real => "<f4",
            Self::Bits => "<u4",
        }
    }

    /// Returns the size of a cell in a file.
    pub fn bytes(self) -> u64 {
        match self {
            Self::Sum | Self::Count | Self::LongCount => 8,
            Self::Real | Self::Bits => 4,
        }
    }
}
