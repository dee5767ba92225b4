//! The product as its users meet it: the `redd` binary, run on small reports. A module a feature.
//!
//! Expected values are worked by hand or come from NumPy and SciPy, never from redd.

mod accounts;
mod books;
mod bundled;
mod cases;
mod chapters;
mod checking;
mod citing;
mod commands;
mod decisions;
mod errors;
mod escapement;
mod extinction;
mod fitting;
mod gaps;
mod harness;
mod inference;
mod kinds;
mod languages;
mod latent;
mod layouts;
mod likelihood;
mod locking;
mod manual;
mod matrices;
mod meanings;
mod mutation;
mod one_page;
mod pandoc;
mod plots;
mod properties;
mod published;
mod reading;
mod repeating;
mod serving;
mod tables;
mod trends;
mod viability;
mod views;
mod word;
mod workbooks;
mod workflow;
mod writing;
