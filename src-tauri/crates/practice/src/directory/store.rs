//! The directory's file, and the snapshot that requests read.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, RwLock};

use support::files::{self, Loaded};
use support::sync::{lock, read, write};

use super::{Directory, Objects};

pub struct Store {
    file: PathBuf,
    current: RwLock<Arc<Directory>>,
    /// Held while saving, so that writers take turns and readers never wait for the disk.
    writer: Mutex<()>,
}

impl Store {
    pub fn new(file: PathBuf, objects: Objects) -> Self {
        Self { file, current: RwLock::new(Arc::new(Directory::new(objects))), writer: Mutex::new(()) }
    }

    pub fn current(&self) -> Arc<Directory> {
        read(&self.current).clone()
    }

    pub fn change(&self, edit: impl FnOnce(&mut Objects)) -> Result<(), files::Error> {
        self.try_change(|objects| {
            edit(objects);
            Ok(())
        })
    }

    /// Edits a copy, saves it, and only then lets requests see it. It blocks.
    pub fn try_change<T, E: From<files::Error>>(
        &self,
        edit: impl FnOnce(&mut Objects) -> Result<T, E>,
    ) -> Result<T, E> {
        let _turn = lock(&self.writer);
        let mut objects = self.current().objects.clone();
        let result = edit(&mut objects)?;
        // A save can also fail after the rename, while the folder is flushed; the change then stands.
        if let Err(error) = files::save(&self.file, &objects)
            && !matches!(files::load::<Objects>(&self.file), Ok(Loaded::Found(stored)) if stored == objects)
        {
            return Err(error.into());
        }
        let next = Arc::new(Directory::new(objects));
        *write(&self.current) = next;
        Ok(result)
    }
}
