//! Files that are written whole or not at all, whatever kill or full disk comes between.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// How the name of a file starts while it is being written.
pub(crate) const UNFINISHED: &str = ".tmp";
/// Symbolic links are followed this far.
const MOST_LINKS: usize = 40;

/// A file with these bytes safely on disk, which is removed unless it is given its name.
pub(crate) fn staged(folder: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file = builder.prefix(UNFINISHED).tempfile_in(folder)?;
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_all()?;
    Ok(file)
}

/// A file that the user named.
#[doc(hidden)]
#[derive(Debug)]
pub struct Destination {
    /// With symbolic links followed, so that they stay links.
    path: PathBuf,
    may_replace: bool,
}

impl Destination {
    /// Makes sure that it can be written, and leaves it as it was. Fails with [`io::ErrorKind::AlreadyExists`] if it
    /// exists and may not be replaced.
    pub fn open(path: &Path, may_replace: bool) -> io::Result<Self> {
        match path.metadata() {
            Ok(_) if !may_replace => return Err(io::ErrorKind::AlreadyExists.into()),
            Ok(found) if !found.is_file() && !found.is_dir() => {
                return Ok(Self { path: path.into(), may_replace });
            }
            Ok(_) => drop(OpenOptions::new().append(true).open(path)?),
            Err(_) => {}
        }
        let target = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
        let followed = std::iter::successors(Some(path.to_owned()), target).take(MOST_LINKS).last();
        let destination = Self { path: followed.unwrap_or_default(), may_replace };
        // Where a file is in the way of a folder, the error must not say that the destination exists.
        fs::create_dir_all(destination.folder()).map_err(io::Error::other)?;
        tempfile::tempfile_in(destination.folder())?;
        Ok(destination)
    }

    fn folder(&self) -> &Path {
        self.path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }

    /// Writes it whole, or leaves it as it was. A file that is replaced keeps its permissions.
    pub fn write(&self, bytes: &[u8]) -> io::Result<()> {
        let earlier = self.path.metadata().ok();
        // A device or a pipe cannot be replaced, only written to.
        if earlier.as_ref().is_some_and(|earlier| !earlier.is_file()) {
            return fs::write(&self.path, bytes);
        }
        let file = staged(self.folder(), bytes)?;
        earlier.map(|earlier| file.as_file().set_permissions(earlier.permissions())).transpose()?;
        let named =
            if self.may_replace { file.persist(&self.path) } else { file.persist_noclobber(&self.path) };
        named.map(drop).map_err(|failed| failed.error)
    }
}
