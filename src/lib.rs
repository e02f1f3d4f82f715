mod angle;
mod error;
mod io;
mod power;
mod problem;
mod random;
mod synthesis;
