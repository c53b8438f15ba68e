//! `lossnet explore`: a page in the browser, and the small server behind it.

use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;

use lossnet_study::Error;

use super::args::ExploreArgs;
use super::console::{print, tell};
use catalogue::Catalogue;
use guard::Guard;
use work::Work;

mod catalogue;
mod guard;
mod server;
mod site;
mod view;
mod work;

/// Serves the page until the program is stopped.
pub(super) fn run(ExploreArgs { file, flags, port, no_open }: ExploreArgs) -> Result<(), Error> {
    let work = Arc::new(Work::new(Catalogue::new(&file, flags.options()?)?)?);
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port.unwrap_or(0)));
    let (address, listener) =
        listener.and_then(|own| Ok((own.local_addr()?, own))).map_err(|error| match port {
            Some(port) => {
                Error::Io(format!("cannot listen on port {port}: {error}; give another --port, or none"))
            }
            None => Error::Io(format!("cannot listen on the loopback address: {error}")),
        })?;
    let guard = Guard::new()?;
    let url = format!("http://{address}/{}/", guard.token());
    print(&format!("{url}\n"))?;
    if !no_open && let Err(error) = open::that_detached(&url) {
        tell("warning", &format!("no browser could be started ({error}); open that address in one"));
    }
    tell("note", "the page is at that address until you press Ctrl-C");
    server::serve(listener, move |request| guard.admit(request).and_then(|page| site::reply(&work, page)))
        .map_err(|error| Error::Io(format!("cannot serve the page: {error}")))
}
