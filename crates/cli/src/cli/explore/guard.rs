//! Who is answered.
//!
//! Any program on the machine can reach a loopback port, and so can any web page that is open there. The token keeps both
//! out. The host name keeps out a page that has pointed a name of its own at the loopback address.

use hyper::body::Body;
use hyper::{Method, Request, StatusCode, header};
use lossnet_study::Error;

use super::server::Refusal;

pub(super) struct Guard {
    token: String,
}

/// What an admitted request asks for.
pub(super) struct Page<'a> {
    /// Its path after the token.
    pub(super) name: &'a str,
    pub(super) query: &'a str,
}

/// Any port will do, since a tunnel may have another than ours.
fn is_own(host: &str) -> bool {
    let (name, port) = host.split_once(':').unwrap_or((host, "80"));
    (name == "127.0.0.1" || name.eq_ignore_ascii_case("localhost")) && port.parse::<u16>().is_ok()
}

impl Guard {
    pub(super) fn new() -> Result<Self, Error> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes)
            .map_err(|error| Error::Failed(format!("cannot draw a random token: {error}")))?;
        Ok(Self { token: format!("{:032x}", u128::from_le_bytes(bytes)) })
    }

    pub(super) fn token(&self) -> &str {
        &self.token
    }

    /// It takes as long wherever the first difference is.
    fn is_token(&self, text: &str) -> bool {
        let differences =
            text.bytes().zip(self.token.bytes()).fold(0, |all, (a, b)| std::hint::black_box(all | a ^ b));
        text.len() == self.token.len() && differences == 0
    }

    pub(super) fn admit<'a>(&self, request: &'a Request<impl Body>) -> Result<Page<'a>, Refusal> {
        let (uri, hosts) = (request.uri(), Vec::from_iter(request.headers().get_all(header::HOST)));
        let has_own_host = matches!(hosts[..], [host] if host.to_str().is_ok_and(is_own))
            && uri.authority().is_none_or(|named| is_own(named.as_str()));
        let (token, name) =
            uri.path().strip_prefix('/').and_then(|path| path.split_once('/')).unwrap_or_default();
        let rules = [
            (has_own_host, StatusCode::FORBIDDEN, "this server answers only as 127.0.0.1 or localhost"),
            (
                self.is_token(token),
                StatusCode::FORBIDDEN,
                "open the whole address that `lossnet explore` printed",
            ),
            (request.method() == Method::GET, StatusCode::METHOD_NOT_ALLOWED, "only GET is answered"),
            (request.body().is_end_stream(), StatusCode::PAYLOAD_TOO_LARGE, "a request may have no body"),
        ];
        match rules.into_iter().find(|(holds, ..)| !holds) {
            Some((_, status, cause)) => Err(Refusal(status, cause.into())),
            None => Ok(Page { name, query: uri.query().unwrap_or_default() }),
        }
    }
}
