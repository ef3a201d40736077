//! The part of the plane that a picture is said to show.
