//! Stores values in a `sequential-storage` map while the power is cut again and again.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use embassy_futures::block_on;
use embedded_storage::nor_flash::NorFlash;
use rand::Rng as _;
use sequential_storage::cache::Cache;
use sequential_storage::map::{MapConfig, MapStorage};
use xspi_cosim::driver::{Tuning, modes};
use xspi_cosim::embedded::{Access, Error, Storage};
use xspi_cosim::{Host, Options};
use xspi_flash::Time;
use xspi_regress::{Rng, Run};

const SECTOR: usize = 4096;
const REGION: Range<u32> = 0x1_0000..0x1_4000;

/// The keys that are rewritten in turn.
const HOT_KEYS: u8 = 4;
/// The key that is written once, and that the map must move each time that it reuses its sector.
const COLD_KEY: u8 = 99;

/// Words of 16 bytes suit the parts with ECC. The map judges a sector by one word at each end, and
/// would often take a single byte of a torn sector for an erased one.
type Flash = Storage<SECTOR, 16, 16>;

#[derive(Clone, Copy, Debug, Default, clap::Args)]
pub struct Workload {
    /// Also keep a value that is never rewritten
    #[arg(long)]
    pub cold_key: bool,
    /// Also cut the power while the map repairs what the last cut left
    #[arg(long)]
    pub cut_repairs: bool,
    /// Repeat a torn erase before the map starts, as firmware that journals its erases would
    #[arg(long)]
    pub redo_erases: bool,
}

/// What has happened so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub acknowledged: u32,
    pub cut_reads: u32,
    pub cut_writes: u32,
    pub cut_erases: u32,
}

pub struct Campaign {
    pub tally: Tally,
    flash: Flash,
    workload: Workload,
    rng: Rng,
    last_cut: Option<Access>,
    /// What each key must hold.
    promised: BTreeMap<u8, Vec<u8>>,
}

impl Campaign {
    pub fn new(run: &Run, workload: Workload) -> Result<Self> {
        let mut flash = Flash::new(Host::new(run, &Options::default())?)?;
        let fastest = modes(run.part()).into_iter().max_by_key(|mode| mode.wire_rate());
        flash.set_mode(&fastest.context("the part has no mode")?, Tuning::default())?;
        let (tally, last_cut, promised) = Default::default();
        let mut campaign =
            Self { tally, flash, workload, rng: run.rng("cuts"), last_cut, promised };
        if workload.cold_key {
            campaign.store(COLD_KEY)?;
        }
        Ok(campaign)
    }

    /// Stores values until the power is cut, restores it, and checks every key.
    pub fn round(&mut self) -> Result<()> {
        // The first store repairs what the last cut left.
        if !self.workload.cut_repairs || self.rng.random_ratio(3, 4) {
            self.store(self.next_key())?;
        }
        // Each octave from 2 us to 134 ms is as likely, since reads, programs and erases differ so.
        let octave = 1_u64 << self.rng.random_range(11..27);
        self.flash.cut_power_after(Time::ns(self.rng.random_range(octave..2 * octave)));
        let (key, value, access) = loop {
            let key = self.next_key();
            if let Some((value, access)) = self.store(key)? {
                break (key, value, access);
            }
        };

        self.flash.power_up()?;
        match access {
            Access::Read(_) => self.tally.cut_reads += 1,
            Access::Write(_) => self.tally.cut_writes += 1,
            Access::Erase(_) => self.tally.cut_erases += 1,
        }
        if let (Access::Erase(range), true) = (&access, self.workload.redo_erases) {
            self.flash.erase(range.start, range.end)?;
        }
        let earlier = self.last_cut.replace(access.clone());
        let earlier = earlier.map_or(String::new(), |it| format!(", and before that in {it:X?}"));
        self.check(key, value).with_context(|| format!("after a cut in {access:X?}{earlier}"))
    }

    /// Reads every key. The store that was cut, of this key and value, may have taken effect or not.
    fn check(&mut self, key: u8, value: Vec<u8>) -> Result<()> {
        if self.fetch(key)?.as_ref() == Some(&value) {
            self.promised.insert(key, value);
        }
        for key in (0..HOT_KEYS).chain(self.workload.cold_key.then_some(COLD_KEY)) {
            let is_kept = self.fetch(key)?.as_ref() == self.promised.get(&key);
            ensure!(is_kept, "key {key} has lost its acknowledged value");
        }
        Ok(())
    }

    fn next_key(&self) -> u8 {
        (self.tally.acknowledged % u32::from(HOT_KEYS)) as u8
    }

    /// Stores a random value. If the power is cut, gives the value and what the map was doing.
    fn store(&mut self, key: u8) -> Result<Option<(Vec<u8>, Access)>> {
        let length = self.rng.random_range(8..400);
        let value: Vec<u8> = (0..length).map(|_| self.rng.random()).collect();
        let mut map =
            MapStorage::new(&mut self.flash, MapConfig::new(REGION), Cache::new_uncached());
        match block_on(map.store_item(&mut [0; SECTOR], &key, &value.as_slice())) {
            Ok(()) => {
                self.tally.acknowledged += 1;
                self.promised.insert(key, value);
                Ok(None)
            }
            Err(sequential_storage::Error::Storage { value: Error::PowerCut(access) }) => {
                Ok(Some((value, access)))
            }
            Err(error) => bail!("storing key {key} failed: {error}"),
        }
    }

    fn fetch(&mut self, key: u8) -> Result<Option<Vec<u8>>> {
        let mut map =
            MapStorage::new(&mut self.flash, MapConfig::new(REGION), Cache::new_uncached());
        match block_on(map.fetch_item::<&[u8]>(&mut [0; SECTOR], &key)) {
            Ok(value) => Ok(value.map(<[u8]>::to_vec)),
            Err(error) => bail!("fetching key {key} failed: {error}"),
        }
    }
}
