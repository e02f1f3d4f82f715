//! Declares names, and opens and closes the blocks that limit how long they hold.

use super::names::{Action, Entry, Name, Named};
use super::reader::Reader;
use crate::support::error::{Result, excerpt};

const DEEPEST_BLOCK: usize = 100;

impl Reader<'_> {
    /// Reads a name that this block has not yet declared. It may hide one of an outer block.
    pub(super) fn new_name(&mut self) -> Result<Name> {
        let name = self.lexer.name()?;
        let earlier = self.names.visible.get(name.as_bytes());
        if earlier.is_some_and(|entry| entry.depth == self.names.depth) {
            return Err(self
                .lexer
                .error_behind(format!("`{}` is already declared", excerpt(&name))));
        }
        Ok(name.as_bytes().into())
    }

    /// The name lasts to the end of its block.
    pub(super) fn declare(&mut self, name: Name, named: Named) -> Result<()> {
        let size = match &named {
            Named::Wires(wires) => wires.listed.as_ref().map_or(0, |listed| listed.len() / 8),
            Named::Variable(variable) => variable.sizes().iter().product::<u32>() as usize,
            Named::Subroutine(subroutine) => subroutine.bytes() / 16,
        };
        let (depth, parts) = (self.names.depth, 4 + name.len() / 16 + size);
        self.hold(parts)?;
        let hidden = self.names.visible.insert(
            name.clone(),
            Entry {
                named,
                depth,
                parts,
            },
        );
        self.names
            .local
            .extend((depth > 0).then_some((name, hidden)));
        Ok(())
    }

    pub(super) fn in_a_scope(&mut self, body: Action<Self>) -> Result<()> {
        if self.names.depth >= DEEPEST_BLOCK {
            return Err(self.lexer.error(format!(
                "blocks and calls nest past the limit of {DEEPEST_BLOCK}"
            )));
        }
        let outer_names = self.names.local.len();
        self.names.depth += 1;
        body(self)?;
        self.names.depth -= 1;
        for (name, mut entry) in self.names.local.split_off(outer_names).into_iter().rev() {
            self.names.exchange(&name, &mut entry);
            self.held -= entry.map_or(0, |entry| entry.parts);
        }
        Ok(())
    }

    /// A subroutine sees the global names, and none of its caller's own.
    pub(super) fn with_global_names(&mut self, body: Action<Self>) -> Result<()> {
        let mut local = std::mem::take(&mut self.names.local);
        self.spend(local.len() as u64)?;
        local
            .iter_mut()
            .rev()
            .for_each(|(name, entry)| self.names.exchange(name, entry));
        self.in_a_scope(body)?;
        local
            .iter_mut()
            .for_each(|(name, entry)| self.names.exchange(name, entry));
        self.names.local = local;
        Ok(())
    }

    /// One statement, or any number between braces.
    pub(super) fn block_of(&mut self, statement: Action<Self>) -> Result<()> {
        self.in_a_scope(&mut |reader| {
            if !reader.lexer.take(b'{')? {
                return statement(reader);
            }
            while !reader.lexer.take(b'}')? {
                statement(reader)?;
            }
            Ok(())
        })
    }

    pub(super) fn block(&mut self) -> Result<()> {
        self.block_of(&mut Self::statement)
    }
}
