//! The program as users run it.

mod bad_input;
mod circuits;
mod counts;
mod files;
mod install;
mod layers;
mod manual;
mod peers;
mod program;
mod reports;
mod solver;
mod texas7k;
