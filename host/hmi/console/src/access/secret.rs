//! Making, hashing and comparing secrets.

use argon2::Argon2;
use argon2::password_hash::{PasswordHash, PasswordHasher, PasswordVerifier, SaltString};
use ring::digest::SHA256;
use ring::rand::{SystemRandom, generate};

use crate::failure::{Failure, Outcome};

fn random() -> Outcome<[u8; 32]> {
    let octets = generate(&SystemRandom::new());
    Ok(octets.map_err(|_| Failure::internal("the system gives no random numbers"))?.expose())
}

fn hex(octets: &[u8]) -> String {
    octets.iter().map(|octet| format!("{octet:02x}")).collect()
}

/// 256 random bits.
pub fn token() -> Outcome<String> {
    Ok(hex(&random()?))
}

/// 80 random bits that are easy to copy by hand.
pub fn one_time_password() -> Outcome<String> {
    const LETTERS: &[u8; 32] = b"abcdefghijkmnpqrstuvwxyz23456789";
    let letter = |octet: &u8| char::from(LETTERS[usize::from(*octet) % LETTERS.len()]);
    let groups: Vec<String> =
        random()?.chunks(4).take(4).map(|group| group.iter().map(letter).collect()).collect();
    Ok(groups.join("-"))
}

/// What is kept of a token. Comparing digests also keeps the time taken from telling anything.
pub fn digest(token: &str) -> String {
    hex(ring::digest::digest(&SHA256, token.as_bytes()).as_ref())
}

pub fn same(one: &str, other: &str) -> bool {
    digest(one) == digest(other)
}

pub fn hash(password: &str) -> Outcome<String> {
    let salt = SaltString::encode_b64(&random()?[..16]).map_err(Failure::internal)?;
    let hash = Argon2::default().hash_password(password.as_bytes(), &salt);
    Ok(hash.map_err(Failure::internal)?.to_string())
}

/// Takes as long without a hash, so that a stranger cannot tell which accounts exist.
pub fn verify(password: &str, stored: Option<&str>) -> bool {
    match stored.map(PasswordHash::new) {
        Some(Ok(stored)) => Argon2::default().verify_password(password.as_bytes(), &stored).is_ok(),
        _ => {
            let _ = std::hint::black_box(hash(password));
            false
        }
    }
}
