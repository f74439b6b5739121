//! The stored form of a run of rows. Numbers are little-endian.
//!
//! A block is `VGMS`, the body's length in 32 bits, the body, and the body's CRC-32. Every version
//! keeps that frame, and begins its body with its number in one byte. Version 1 goes on with the
//! channels' names, each ended by a line feed, a zero byte, and the rows. A row is its milliseconds
//! since 1970 in 64 bits, 1 if the clock was synchronised or else 0, and a 32-bit float for each
//! channel, which is NaN where the sample was not valid.
//!
//! Each block stands alone, so a write that a power cut tore, or a change of channels, costs
//! nothing that comes before or after it.

use std::io;

use crc::{CRC_32_ISO_HDLC, Crc};
use jiff::Timestamp;

use super::Row;

const MAGIC: &[u8] = b"VGMS";
const VERSION: u8 = 1;
static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

pub fn encode(channels: &[String], rows: &[Row]) -> Vec<u8> {
    let mut body = vec![VERSION];
    body.extend(channels.iter().flat_map(|name| name.bytes().chain([b'\n'])));
    body.push(0);
    for row in rows {
        body.extend(row.utc.as_millisecond().to_le_bytes());
        body.push(row.synchronised.into());
        body.extend(row.values.iter().flat_map(|value| value.unwrap_or(f32::NAN).to_le_bytes()));
    }
    [MAGIC, &(body.len() as u32).to_le_bytes(), &body, &CRC.checksum(&body).to_le_bytes()].concat()
}

pub struct Block<'a> {
    pub channels: Vec<&'a str>,
    rows: &'a [u8],
}

impl<'a> Block<'a> {
    fn decode(body: &'a [u8]) -> Option<Self> {
        let body = body.strip_prefix(&[VERSION])?;
        let (names, rows) = body.split_at(body.iter().position(|byte| *byte == 0)?);
        let channels = str::from_utf8(names).ok()?.split_terminator('\n').collect();
        Some(Self { channels, rows: &rows[1..] })
    }

    pub fn rows(&self) -> impl Iterator<Item = Row> {
        self.rows.chunks_exact(9 + 4 * self.channels.len()).filter_map(|row| {
            let (millisecond, row) = row.split_first_chunk()?;
            let values = row[1..].as_chunks().0.iter().copied().map(f32::from_le_bytes);
            Some(Row {
                utc: Timestamp::from_millisecond(i64::from_le_bytes(*millisecond)).ok()?,
                synchronised: row[0] == 1,
                values: values.map(|value| value.is_finite().then_some(value)).collect(),
            })
        })
    }
}

/// A file's whole blocks, and how many of its bytes are in none.
pub fn decode(mut file: &[u8]) -> io::Result<(Vec<Block<'_>>, usize)> {
    let (mut blocks, mut damaged) = (Vec::new(), 0);
    while !file.is_empty() {
        if let Some((body, rest)) = frame(file) {
            let unknown = || io::Error::other("it has a format that only a newer vigie reads");
            blocks.push(Block::decode(body).ok_or_else(unknown)?);
            file = rest;
        } else {
            damaged += 1;
            file = &file[1..];
        }
    }
    Ok((blocks, damaged))
}

/// The body of the block that begins here, and what follows the block.
fn frame(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let (length, rest) = bytes.strip_prefix(MAGIC)?.split_first_chunk()?;
    let (body, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
    let (checksum, rest) = rest.split_first_chunk()?;
    (!body.is_empty() && CRC.checksum(body).to_le_bytes() == *checksum).then_some((body, rest))
}
