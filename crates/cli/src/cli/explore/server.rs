//! HTTP, within bounds.

use std::convert::Infallible;
use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use hyper::body::{Body, Bytes, Frame, Incoming};
use hyper::header::{self, HeaderName, HeaderValue};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Request, Response, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::sync::{Semaphore, mpsc};

/// The bytes of a request's line and headers, and the time that they may take to come.
const MOST_HEAD_BYTES: usize = 32 * 1024;
const PATIENCE: Duration = Duration::from_secs(10);
/// Further connections wait until one of these closes.
const MOST_CONNECTIONS: usize = 64;

/// The page may load only its own files, and no other page may embed it or learn its address.
const HEADERS: [(HeaderName, &str); 4] = [
    (
        header::CONTENT_SECURITY_POLICY,
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; \
         base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    (header::REFERRER_POLICY, "no-referrer"),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::CACHE_CONTROL, "no-store"),
];

/// Text that is sent as it comes. Its sender sees the channel close when the client goes away.
pub(super) struct Reply {
    pub(super) media_type: &'static str,
    pub(super) pieces: mpsc::Receiver<String>,
}

/// Why a request gets no answer.
pub(super) struct Refusal(pub(super) StatusCode, pub(super) String);

impl Reply {
    pub(super) fn whole(media_type: &'static str, text: String) -> Self {
        let (sender, pieces) = mpsc::channel(1);
        sender.try_send(text).expect("a new channel has room");
        Self { media_type, pieces }
    }
}

impl Body for Reply {
    type Data = Bytes;
    type Error = Infallible;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Infallible>>> {
        self.pieces.poll_recv(context).map(|piece| piece.map(|text| Ok(Frame::data(text.into()))))
    }
}

fn response(answer: Result<Reply, Refusal>) -> Response<Reply> {
    let (status, reply) = match answer {
        Ok(reply) => (StatusCode::OK, reply),
        Err(Refusal(status, cause)) => (status, Reply::whole("text/plain; charset=utf-8", cause + "\n")),
    };
    let headers = HEADERS.into_iter().chain([(header::CONTENT_TYPE, reply.media_type)]);
    let mut response = Response::new(reply);
    response.headers_mut().extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    *response.status_mut() = status;
    response
}

/// Answers requests on this thread for ever, so `answer` must leave any long work to others.
pub(super) fn serve(
    listener: std::net::TcpListener,
    answer: impl Fn(&Request<Incoming>) -> Result<Reply, Refusal> + Send + Sync + 'static,
) -> io::Result<()> {
    let (answer, places) = (Arc::new(answer), Arc::new(Semaphore::new(MOST_CONNECTIONS)));
    listener.set_nonblocking(true)?;
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        let listener = tokio::net::TcpListener::from_std(listener)?;
        while let Ok(place) = places.clone().acquire_owned().await {
            let Ok((socket, _)) = listener.accept().await else {
                // A client that gave up, or a passing lack of file descriptors, is no reason to stop.
                tokio::time::sleep(Duration::from_millis(100)).await;
                continue;
            };
            let (answer, _) = (answer.clone(), socket.set_nodelay(true));
            let service = service_fn(move |request| {
                std::future::ready(Ok::<_, Infallible>(response(answer(&request))))
            });
            let connection = http1::Builder::new()
                .max_header_size(MOST_HEAD_BYTES)
                .timer(TokioTimer::new())
                .header_read_timeout(PATIENCE)
                .serve_connection(TokioIo::new(socket), service);
            tokio::spawn(async move { drop((connection.await, place)) });
        }
        Ok(())
    })
}
