//! The manual's lists of rules and parts, as Markdown.

use anyhow::{Result, bail};
use xspi_flash::{Family, Part, Rule};

/// A table of the rules, and then a section for each.
pub fn rules() -> String {
    let mut table =
        String::from("\n## The rules\n\n| Rule | Severity | Raised when |\n| --- | --- | --- |\n");
    let mut sections = String::from("\n## Causes and cures\n");
    for rule in Rule::ALL {
        table += &format!("| [`{rule}`](#{rule}) | {} | {} |\n", rule.severity(), rule.summary());
        sections += &format!("\n### {rule}\n\n{}\n", rule.explanation());
    }
    table + &sections
}

/// A table of the parts with datasheets, and the names of the relatives.
pub fn parts() -> Result<String> {
    let mut text = String::from(
        "\n## Modelled from datasheets\n\n\
         | Part | Density | ID | Supply | Lanes | Clock limits | Output delay |\n\
         | --- | --- | --- | --- | --- | --- | --- |\n",
    );
    for part in Part::all() {
        text += &format!("| {} |\n", row(&part)?.join(" | "));
    }
    let relatives = Part::relatives();
    let mut names: Vec<_> = relatives.iter().map(Part::name).collect();
    names.sort_unstable();
    Ok(format!("{text}\n## Known by name\n\n{}.\n", names.join(", ")))
}

fn row(part: &Part) -> Result<[String; 7]> {
    let id: Vec<_> = part.id().iter().map(|byte| format!("{byte:02X}")).collect();
    let (low, high) = part.supply_millivolts().into_inner();
    let clocks: Vec<_> =
        part.clock_limits().iter().map(|(symbol, limit)| format!("`{symbol}` {limit}")).collect();
    let timing = part.host_timing();
    Ok([
        format!("[{}]({}.md)", part.name(), page(part.family())?),
        format!("{} Mb", part.size() >> 17),
        format!("`{}`", id.join(" ")),
        format!("{}-{} V", f64::from(low) / 1e3, f64::from(high) / 1e3),
        part.lanes().to_string(),
        clocks.join(", "),
        format!("{} to {}", timing.output_hold, timing.output_valid),
    ])
}

fn page(family: Family) -> Result<&'static str> {
    Ok(match family {
        Family::Is25x => "is25lx-wx",
        Family::Mx25l => "mx25l12845g",
        Family::Is25p => "is25lp-wp",
        Family::Xt25f => "xt25f16f",
        Family::Mt25q => "mt25q",
        Family::W25q => "w25q",
        Family::S25fl => "s25fl-l",
        Family::Is26k => "is26kl-ks",
        _ => bail!("name the page of the family {family:?} in examples/generate/manual.rs"),
    })
}
