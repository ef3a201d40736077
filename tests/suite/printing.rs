//! Sizes on paper, and the resolution in files.
