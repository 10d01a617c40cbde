//! Writes a new bench.

mod crates;
mod folder;
mod text;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use xspi_files::{Preset, find_part};
use xspi_flash::Frequency;
use xspi_verilate::{Design, Error, Fpga};

pub use crates::Crates;
#[cfg(test)]
pub(crate) use text::draft;

use crate::file::{Rtl, literal};
use crate::{BusChoice, FILE, Remark};

/// What is known of a controller before its ports are read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct NewBench {
    /// The top module.
    pub top: String,
    /// Source files, file lists, and folders in which modules are found by name.
    pub sources: Vec<PathBuf>,
    /// Folders of included files.
    pub include: Vec<PathBuf>,
    /// Parameters of the top module, each with its value.
    pub parameters: Vec<(String, String)>,
    /// Macros, each with its value.
    pub defines: Vec<(String, String)>,
    /// Further arguments for Verilator.
    pub verilator_args: Vec<String>,
    /// Buses that the ports may not show. The first is the window's.
    pub buses: Vec<BusChoice>,
    /// The board's parts, as `--part` takes them. Without any, one that fits the pins is assumed.
    pub parts: Vec<String>,
    /// Their presets.
    pub presets: Vec<Preset>,
    /// The main clock's frequency.
    pub clock: Option<Frequency>,
}

impl NewBench {
    /// Reads the design's ports, and writes the bench into `folder`, whose other files stay as they
    /// are. Returns the lines of the bench file that need a look.
    pub fn write(&self, folder: &Path, crates: &Crates) -> Result<Vec<Remark>> {
        folder::require_absent(folder, &[FILE, "Cargo.toml", "build.rs", "src/main.rs"])?;
        let home = folder::resolve(folder)?;
        let from_home = |path: &str| {
            Ok(text_of(&folder::relative(&home, &folder::resolve(path.as_ref())?))?.to_owned())
        };
        let all_from_home =
            |paths: &[String]| paths.iter().map(|it| from_home(it)).collect::<Result<_>>();
        let mut known = self.clone();
        for part in &mut known.parts {
            find_part(part)?;
            if part.to_lowercase().ends_with(".toml") {
                *part = from_home(part)?;
            }
        }

        let (mut rtl, design) = self.elaborate()?;
        (rtl.sources, rtl.include) = (all_from_home(&rtl.sources)?, all_from_home(&rtl.include)?);
        let read = |path| String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into_owned();
        let source = design.files.iter().map(read).collect::<Vec<_>>().join("\n");
        let draft = text::draft(&known, &rtl, &design, &source);

        let mut files = vec![
            (FILE, draft.text),
            ("Cargo.toml", text::manifest(&self.top, crates)),
            ("build.rs", include_str!("../../template/build.rs").to_owned()),
            ("src/main.rs", include_str!("../../template/main.rs").to_owned()),
        ];
        let ignored = (".gitignore", "/out\n/target\n/waves\n".to_owned());
        let optional =
            crates.lock_file().map(|lock| ("Cargo.lock", lock)).into_iter().chain([ignored]);
        files.extend(optional.filter(|(name, _)| folder::require_absent(folder, &[name]).is_ok()));
        folder::write_new(folder, &files)?;
        Ok(draft.remarks)
    }

    /// The design, and the settings with which Verilator takes it. Its paths start at the root.
    fn elaborate(&self) -> Result<(Rtl, Design)> {
        let scratch = tempfile::tempdir().context("cannot make a temporary folder")?;
        // Verilator searches the folder that it runs in, and the bench's will not have the RTL.
        let mut rtl = self.rtl(scratch.path())?;
        let folders = rtl.sources.iter().filter_map(|source| Path::new(source).parent());
        // Other tools look for an included file beside the file that names it, or in the working folder.
        let mut fallbacks =
            vec![vec![absolute(".".as_ref())?], folders.map(absolute).collect::<Result<_>>()?];
        loop {
            let said = match rtl.build().inspect(&scratch.path().join("out")) {
                Ok(design) => {
                    return Ok((Rtl { primitives: design.families.clone(), ..rtl }, design));
                }
                Err(Error::Rtl(said)) => said,
                Err(other) => return Err(other.into()),
            };
            let Some(folders) = fallbacks.pop().filter(|_| said.contains("Cannot find")) else {
                bail!(refusal(&said));
            };
            for folder in folders {
                if !rtl.include.contains(&folder) {
                    rtl.include.push(folder);
                }
            }
        }
    }

    fn rtl(&self, root: &Path) -> Result<Rtl> {
        let mut rtl = Rtl {
            root: root.to_owned(),
            verilator_args: self.verilator_args.clone(),
            top: self.top.clone(),
            parameters: self
                .parameters
                .iter()
                .map(|(name, it)| (name.clone(), literal(it)))
                .collect(),
            defines: self.defines.clone(),
            primitives: Fpga::ALL.to_vec(),
            ..Rtl::default()
        };
        for path in &self.sources {
            let shown = path.display();
            let found = path.metadata().with_context(|| format!("cannot read {shown}"))?;
            let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
            if ending == "vhd" || ending == "vhdl" {
                bail!(
                    "{shown} is VHDL, which Verilator does not read; `ghdl synth --out=verilog` converts it"
                );
            }
            ensure!(
                found.is_file() || found.is_dir(),
                "{shown} is a pipe or a device; save it to a file"
            );
            let list = if found.is_dir() { &mut rtl.include } else { &mut rtl.sources };
            list.push(absolute(path)?);
        }
        if rtl.sources.is_empty() {
            let files = self.sources.iter().flat_map(|folder| {
                ["sv", "v"].map(|ending| folder.join(format!("{}.{ending}", self.top)))
            });
            let file = files.into_iter().find(|file| file.is_file());
            let file = file.with_context(|| format!("name the file that holds {}", self.top))?;
            rtl.sources.push(absolute(&file)?);
        }
        for folder in &self.include {
            ensure!(folder.is_dir(), "there is no folder {}", folder.display());
            rtl.include.push(absolute(folder)?);
        }
        Ok(rtl)
    }
}

/// What Verilator said, without its warnings and its lists of the places that it has searched.
fn refusal(said: &str) -> String {
    let mut is_error = true;
    let errors = said.lines().filter(|line| {
        if line.starts_with('%') || line.contains("Looked in") {
            is_error = line.starts_with("%Error");
        }
        is_error && !line.starts_with("(paths start")
    });
    let mut text =
        format!("Verilator refused the design:\n{}", errors.collect::<Vec<_>>().join("\n"));
    if said.contains("Cannot find") {
        text += "\nAdd the missing file as a source, or its folder with -I. A vendor's cell that \
            docs/fpga-primitives.md does not list needs a model among the sources.";
    }
    text
}

fn absolute(path: &Path) -> Result<String> {
    Ok(text_of(&folder::resolve(path)?)?.to_owned())
}

fn text_of(path: &Path) -> Result<&str> {
    path.to_str().with_context(|| format!("the name {} is not UTF-8", path.display()))
}
