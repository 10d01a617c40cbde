//! `scripts/nightly`, on this machine and on a real one-node Slurm.

use std::path::{Path, PathBuf};

use xspi_needs::needs;

use crate::merge::comparable;
use crate::support::{Folder, Ran, TOY, column, part_count};

fn script(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../scripts").join(name)
}

fn nightly(folder: &Folder, arguments: &str) -> Ran {
    Ran::of(folder.program(script("nightly"), arguments).env("XSPI_COSIM", TOY))
}

/// Makes an `sbatch` that queues each job as a line of shell, and an `scontrol` that shows `config`.
/// Gives a `PATH` that leads to them.
fn mock_slurm(folder: &Folder, config: &str) -> String {
    use std::os::unix::fs::PermissionsExt;

    let sbatch = "echo \"$*\" >>submitted\n[[ $* != *$REFUSED* || -z $REFUSED ]] || exit 1\n\
                  while [[ $1 == --* ]]; do shift; done\necho \"${*@Q}\" >>queue\nwc -l <queue";
    let scontrol = format!("echo '{config}'");
    for (name, text) in
        [("sbatch", sbatch), ("scontrol", &scontrol), ("scancel", "echo $* >cancelled")]
    {
        let file = format!("bin/{name}");
        folder.write(&file, format!("#!/bin/bash\n{text}\n"));
        std::fs::set_permissions(folder.path(file), PermissionsExt::from_mode(0o755)).unwrap();
    }
    format!("{}:{}", folder.path("bin").display(), std::env::var("PATH").unwrap())
}

#[test]
fn each_night_is_compared_with_the_last_by_itself() {
    let folder = Folder::new();
    let night =
        |arguments| nightly(&folder, &format!("passes --seeds 1 --part XT25F16F {arguments}"));
    folder.toy("run passes --part XT25F16F --out nights/by-hand").exits(0);
    assert!(!night("--out nights/mon").exits(0).stdout.contains("Against"));
    night("--out 'nights/a tue'").exits(0).prints("Against nights/mon (");
    night("--out nights/share --shard 1/1").exits(0);
    night("--out nights/wed").exits(0).prints("Against nights/a tue (");
    assert_eq!(folder.results("nights/wed")["baseline"]["nights"].as_array().unwrap().len(), 2);

    folder.write("nights/wed/results.json", "{");
    assert!(night("--out nights/thu").exits(0).stderr.contains("going on without nights/wed"));
    night("--out nights/thu --baseline nights/mon").exits(0).prints("Against nights/mon (");
    night("--out nights/fri --baseline nights/wed").refuses("nights/wed/results.json");
    assert!(!night("--out nights/fri --no-baseline").exits(0).stdout.contains("Against"));
}

#[test]
fn an_array_that_is_too_long_for_the_cluster_is_split_or_leaves_no_job_behind() {
    let submit = |config: &str, refused: &str| {
        let folder = Folder::new();
        let mut command = folder.program(script("nightly"), "passes --slurm 5 --out night");
        command.env("XSPI_COSIM", TOY).env("PATH", mock_slurm(&folder, config));
        (Ran::of(command.env("REFUSED", refused)), folder)
    };
    let (ran, folder) = submit("MaxArraySize = 9\nSchedulerParameters = max_array_tasks=2", "");
    ran.exits(0);
    let submitted = folder.read("submitted");
    let is_wanted = |word: &&str| word.starts_with("--array") || word.starts_with("--dependency");
    let options: Vec<_> = submitted.split(' ').filter(is_wanted).collect();
    assert_eq!(
        options,
        ["--array=1-2", "--array=1-2", "--array=1-1", "--dependency=afterany:1:2:3"]
    );

    let (ran, folder) = submit("MaxArraySize = 3", "--array=1-1");
    ran.refuses("refused the job array of shards 5 to 5");
    assert_eq!(folder.read("cancelled"), "1 2\n");
    submit("MaxArraySize = 0", "").0.refuses("takes no job arrays");
}

#[test]
fn by_default_twenty_seeds_of_the_nightly_suite_run_here() {
    let folder = Folder::new();
    nightly(&folder, "--out=night --part XT25F16F").exits(1);
    let results = folder.results("night");
    assert_eq!(column(&results, "seed").len(), 2 * 20);
    assert!(results["options"]["seed"].as_u64() > Some(100_000));

    nightly(&folder, "passes --seed=4 --seeds 1 --part XT25F16F --out night").exits(0);
    assert_eq!(column(&folder.results("night"), "seed"), ["4"]);
    nightly(&folder, "--slurm many").refuses("--slurm takes a count");
    nightly(&folder, "--cpus 2").refuses("need --slurm");
}

#[test]
fn queued_jobs_read_their_inputs_as_they_were_at_submission() {
    let folder = Folder::new();
    folder.write("p.toml", "name = \"MINE\"\nbase = \"MX25L12845G\"\n");
    folder.write("one/a.bin", [0x11]);
    folder.write("two/a.bin", [0x22]);
    let path = mock_slurm(&folder, "");
    let submit = |out: &str| {
        let inputs = "--part=p.toml --image one/a.bin@100 --image two/a.bin@102";
        let arguments = format!("image --slurm 1 --seeds 1 {inputs} --out '{out}'");
        Ran::of(
            folder.program(script("nightly"), &arguments).env("XSPI_COSIM", TOY).env("PATH", &path),
        )
    };
    folder.write("mine/bench", "mine");
    submit("mine").refuses("mine already holds bench");
    submit("a night").exits(0);
    submit("a night").refuses("already holds shards");

    folder.write("one/a.bin", [0x33]);
    std::fs::remove_file(folder.path("p.toml")).unwrap();
    let ran = Ran::of(folder.program("bash", "queue").env("SLURM_ARRAY_TASK_ID", "1"));
    ran.exits(1).prints("MINE holds [11, ff, 22, ff]");
    assert_eq!(folder.results("a night")["complete"], true);
}

#[needs("munged", "slurmctld", "slurmd", "sbatch")]
#[test]
fn a_slurm_array_and_its_merge_job_give_the_results_of_a_local_run() {
    let folder = Folder::new();
    let run = "--seed 1 --seeds 4 --allow 'page-*'";
    nightly(&folder, &format!("{run} --out here")).exits(1);

    // The slip in the first command must show before anything is submitted.
    let commands = format!(
        r#""$0" --slurm 3 --part nothing --out slip; [ $? = 2 ] && [ -z "$(squeue -h)" ] || exit 9
           "$0" --slurm 3 --no-baseline --wait --sbatch --time=5 --out '100% on slurm' {run}"#
    );
    let mut cluster = folder.program(script("with-slurm"), "sh -c");
    cluster.arg(commands).arg(script("nightly")).env("XSPI_COSIM", TOY);
    // That splits the three shards into two arrays.
    let ran = Ran::of(cluster.env("XSPI_MAX_ARRAY_SIZE", "3"));
    if ran.stderr.contains("would not stay on loopback") && std::env::var_os("CI").is_none() {
        return eprintln!("skipped: {}", ran.stderr);
    }
    ran.exits(1).prints(&format!("{} passed, {} failed (1 cause)", 7 * part_count(), part_count()));
    assert_eq!(comparable(&folder, "100% on slurm"), comparable(&folder, "here"));
    assert_eq!(folder.count("100% on slurm/logs", "log"), 3 + 1);
}
