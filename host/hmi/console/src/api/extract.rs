//! What handlers take from a request, and what they give back.

use std::sync::Arc;

use axum::Json;
use axum::body::Bytes;
use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::request::Parts;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::access::{Caller, Role};
use crate::app::App;
use crate::failure::{Failure, Outcome};

pub type Answer = Outcome<Json<Value>>;

/// The answer of a route that has nothing to tell.
pub fn done() -> Answer {
    Ok(Json(json!({})))
}

macro_rules! roles {
    ($($role:ident),*) => {$(
        /// A caller who has at least this role.
        pub struct $role(pub Arc<App>, pub Caller);

        impl FromRequestParts<Arc<App>> for $role {
            type Rejection = Failure;

            async fn from_request_parts(head: &mut Parts, app: &Arc<App>) -> Outcome<Self> {
                let caller: Caller = head.extensions.remove().ok_or_else(Failure::no_login)?;
                require(&caller, Role::$role)?;
                Ok(Self(Arc::clone(app), caller))
            }
        }
    )*};
}

roles!(Viewer, Operator, Administrator);

pub fn require(caller: &Caller, role: Role) -> Outcome<()> {
    if caller.role < role {
        return Err(Failure::forbidden(format!("this needs the role of {}", role.name())));
    }
    Ok(())
}

/// A JSON body, whatever type it claims. An empty one counts as `{}`.
pub struct Sent<T>(pub T);

impl<T: DeserializeOwned, S: Send + Sync> FromRequest<S> for Sent<T> {
    type Rejection = Failure;

    async fn from_request(request: Request, state: &S) -> Outcome<Self> {
        let body = Bytes::from_request(request, state).await.map_err(Failure::bad)?;
        parse("the body", if body.is_empty() { b"{}" } else { &body }).map(Self)
    }
}

pub fn parse<T: DeserializeOwned>(what: &str, json: &[u8]) -> Outcome<T> {
    serde_json::from_slice(json).map_err(|error| Failure::bad(format!("{what} is wrong: {error}")))
}
