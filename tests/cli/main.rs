//! The program as users run it.

mod bad_input;
mod circuits;
mod counts;
mod peers;
mod program;
mod texas7k;
