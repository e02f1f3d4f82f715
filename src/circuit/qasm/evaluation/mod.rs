//! Reads and evaluates the statements and operators on the values of `classical`.

mod arithmetic;
mod array;
mod assignment;
mod conversion;
mod declaration;
mod operator;
#[cfg(test)]
mod tests;
mod variable;
mod work;
