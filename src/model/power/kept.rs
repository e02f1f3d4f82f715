//! The fields of a case as its file held them, for writing that case out again.

use crate::model::matlab::Matrix;
use indexmap::IndexMap;

#[derive(Debug, Clone)]
pub(super) enum Kept {
    Matrix(Matrix),
    Texts(Vec<String>),
    Unread,
}

/// The fields of a case that has been read, which any thread can use.
#[derive(Debug, Clone, Default)]
pub(super) struct KeptFields {
    pub(super) all: IndexMap<String, Kept>,
    pub(super) is_version_one: bool,
}

impl KeptFields {
    pub(super) fn rows(&self, name: &str) -> Vec<Vec<f64>> {
        match self.all.get(name) {
            Some(Kept::Matrix(matrix)) => matrix.each_row().map(|row| row.1.to_vec()).collect(),
            _ => Vec::new(),
        }
    }
}
