//! Earthquake source inversion, free of Python and of files.
//!
//! Axes are north, east, down. A tensor is the six-vector
//! (Mnn, Mee, Mdd, √2 Mne, √2 Mnd, √2 Med), whose length is the tensor's Frobenius norm.

pub mod convert;
pub mod rays;
pub mod tensor;

/// A moment tensor, or anything that is linear in one, as a six-vector.
pub type Six = [f64; 6];
