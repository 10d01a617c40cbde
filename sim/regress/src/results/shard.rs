//! How runs are shared out among machines.

use std::fmt;
use std::str::FromStr;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

const MOST_SHARDS: u32 = 100_000;

/// One machine's share of the runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Shard {
    /// From 1.
    pub index: u32,
    pub count: u32,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// Whether the shard has this pair of test and part, by its place in the list, at this seed.
    /// The pairs rotate from seed to seed, so that no shard keeps all the slow ones.
    pub fn owns(self, pair: usize, seed: u64) -> bool {
        let count = u64::from(self.count);
        (pair as u64 % count + seed % count) % count == u64::from(self.index) % count
    }
}

impl FromStr for Shard {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = |text: &str| text.trim().parse::<u32>().ok();
        let numbers = text.split_once('/').and_then(|(i, n)| number(i).zip(number(n)));
        let (index, count) = numbers.context("a shard is written I/N, such as 2/8")?;
        ensure!((1..=count).contains(&index), "in I/N, I runs from 1 to N");
        ensure!(count <= MOST_SHARDS, "there can be at most {MOST_SHARDS} shards");
        Ok(Self { index, count })
    }
}

impl TryFrom<String> for Shard {
    type Error = anyhow::Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}
