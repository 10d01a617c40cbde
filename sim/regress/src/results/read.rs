//! Reads `results.json` back, in memory that does not grow with the count of runs.

use std::fmt;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use serde::Deserialize;
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use super::credit::{Credited, Credits};
use super::header::FORMAT;
use super::{Header, Totals};
use crate::outcome::Record;

/// Reads a `results.json`, handing its runs over one at a time.
pub(crate) fn read_results(
    path: &Path,
    mut each: impl FnMut(Record) -> Result<()>,
) -> Result<(Header, Totals)> {
    let (mut refusal, mut credits) = (None, Credits::default());
    let mut take = |Credited::<Record> { record, credit, closest }| {
        credits.add_margins(&closest);
        credit.iter().for_each(|credit| credits.add(&record.key.part, credit));
        let result = if record.is_consistent() {
            each(record)
        } else {
            Err(anyhow!("{}: the status of {} contradicts it", path.display(), record.key))
        };
        result.map_err(|error| refusal = Some(error)).is_ok()
    };
    let mut read = || -> Result<_> {
        let mut reader = BufReader::new(File::open(path)?);
        if reader.fill_buf()?.starts_with("\u{FEFF}".as_bytes()) {
            reader.consume(3);
        }
        let mut json = serde_json::Deserializer::from_reader(reader);
        let rest = de::Deserializer::deserialize_map(&mut json, Runs(&mut take))?;
        json.end()?;
        ensure!(rest.contains_key("format"), "it has no \"format\", so it holds no results");
        Ok(Value::Object(rest))
    };
    let result = read().and_then(|rest| {
        let mut totals = Totals::deserialize(&rest)?;
        if let Some(plan) = rest.get("plan") {
            credits.settle(Deserialize::deserialize(plan)?, &mut totals)?;
        }
        Ok((Header::deserialize(&rest)?, totals))
    });
    let result = result.with_context(|| format!("cannot read {}", path.display()));
    refusal.map_or(result, Err)
}

/// Streams the member `runs` to a function, which returns false to stop, and collects the others.
struct Runs<'a>(&'a mut dyn FnMut(Credited<Record>) -> bool);

/// The value of that member.
struct RunList<'a>(&'a mut dyn FnMut(Credited<Record>) -> bool);

impl<'de> Visitor<'de> for Runs<'_> {
    type Value = Map<String, Value>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object of results")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut rest = Map::new();
        while let Some(key) = map.next_key::<String>()? {
            if key == "runs" {
                map.next_value_seed(RunList(&mut *self.0))?;
                continue;
            }
            let value: Value = map.next_value()?;
            if key == "format" && value != FORMAT {
                let text = format!("its format is {value}, and this release reads {FORMAT}");
                return Err(de::Error::custom(text));
            }
            rest.insert(key, value);
        }
        Ok(rest)
    }
}

impl<'de> DeserializeSeed<'de> for RunList<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for RunList<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of runs")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        while let Some(record) = list.next_element()? {
            if !(self.0)(record) {
                return Err(de::Error::custom("stopped"));
            }
        }
        Ok(())
    }
}
