//! `frond farm`, on a real Slurm.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::support::cluster::Cluster;
use crate::support::gpus::Gpus;
use crate::support::patience::eventually;
use crate::support::{AWKWARD, Run, Sandbox, signal};

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

fn find(sandbox: &Sandbox, end: &str) -> Option<PathBuf> {
    files_under(&sandbox.path("")).into_iter().find(|path| path.to_str().unwrap().ends_with(end))
}

#[test]
#[ignore = "needs Slurm, which .ci/run installs"]
fn a_split_render_survives_a_requeue_and_a_second_run_does_only_what_is_missing() {
    let (cluster, sandbox) = (Cluster::start(), Sandbox::new());
    fs::create_dir(sandbox.path(AWKWARD)).unwrap();
    let scene = "fern --size 160x120 --samples 3e9 --backend cpu";
    let [picture, counts] = ["png", "npy"].map(|format| format!("{AWKWARD}/{AWKWARD}.{format}"));
    let farm = |flags: &str| {
        let mut command =
            sandbox.command(&format!("farm {scene} --parts 4 --checkpoint 0.2 {flags}"));
        command.args(["-o", &picture, "-o", &counts, "--", "--comment", AWKWARD]);
        let run = Run::of(cluster.enter(&mut command));
        assert_eq!(run.code, 0, "{}", run.err);
        run
    };

    let first = farm("");
    let array = first.out.lines().next().unwrap();
    assert!(first.err.contains("4 of 4 parts and the merge"), "{}", first.err);
    assert!(farm("").err.contains("Still in the queue"));
    assert!(cluster.run("scontrol", &format!("show job {array}")).out.contains("Comment=a b 'c'"));
    eventually("a checkpoint", || find(&sandbox, "/1.npz.checkpoint.npz"));
    cluster.requeue(&format!("{array}_0"));
    assert!(farm("--wait").err.contains("Progress: "));

    let log = fs::read_to_string(find(&sandbox, &format!("/{array}-0.log")).unwrap()).unwrap();
    assert!(log.contains("stopped before") && log.contains("% drawn before"), "{log}");
    sandbox.ok(&format!("render {scene} -o whole.png -o whole.npy"));
    assert!(sandbox.read(&counts) == sandbox.read("whole.npy"));
    assert!(sandbox.read(&picture) == sandbox.read("whole.png"));

    fs::remove_file(sandbox.path(&picture)).unwrap();
    fs::write(find(&sandbox, "/3.npz").unwrap(), "PK").unwrap();
    assert!(farm("--wait").err.contains("1 of 4 parts and the merge"));
    assert!(sandbox.read(&picture) == sandbox.read("whole.png"));
    assert_eq!(find(&sandbox, "/ran"), None);
}

#[test]
#[ignore = "needs Slurm, which .ci/run installs"]
fn a_long_orbit_is_scanned_and_framed_by_the_farm_and_a_flame_needs_no_scan() {
    let (cluster, sandbox) = (Cluster::start(), Sandbox::new());
    for (scene, jobs) in [("mavares-4a --samples 1.5e8", 4), ("flame-julian --samples 1e7", 2)] {
        let scene = format!("{scene} --size 160x120 --backend cpu");
        let farm = || {
            let command = format!("farm {scene} --parts 2 --wait -o farmed.png");
            let run = Run::of(cluster.enter(&mut sandbox.command(&command)));
            assert_eq!(run.code, 0, "{}", run.err);
            run.out.lines().count()
        };
        assert_eq!([farm(), farm()], [jobs, 0]);
        sandbox.ok(&format!("render {scene} -o whole.png"));
        assert!(sandbox.read("farmed.png") == sandbox.read("whole.png"), "{scene}");
    }
}

#[test]
#[ignore = "needs Slurm, which .ci/run installs"]
fn an_animation_is_batched_requeued_and_encoded_from_its_snapshot() {
    let (cluster, sandbox) = (Cluster::start(), Sandbox::new());
    let flags = "--size 96x64 --samples 3e8 --set animation.frames=8";
    let original = sandbox.ok(&format!("show fern-wind {flags}"));
    sandbox.write("wind.toml", &original);
    // Without its backslash, the name also goes through Slurm's own patterns.
    let movie = format!("{AWKWARD}.mp4").replace('\\', "");
    let farm = |flags: &str| {
        Run::of(cluster.enter(
            sandbox.command(&format!("farm wind.toml -o f-##.png {flags}")).args(["-o", &movie]),
        ))
    };

    let first = farm("");
    let array = first.out.lines().next().expect(&first.err);
    sandbox.write("wind.toml", "edited while the jobs wait");
    eventually("the first frame", || find(&sandbox, "/f-01.png"));
    cluster.requeue(&format!("{array}_0"));
    eventually("the movie", || sandbox.path(&movie).exists().then_some(()));
    let log = fs::read_to_string(find(&sandbox, &format!("/{array}-0.log")).unwrap()).unwrap();
    assert!(log.contains("JOB REQUEUE") && log.contains("% drawn before"), "{log}");
    let script = fs::read_to_string(find(&sandbox, "/draw.sh").unwrap()).unwrap();
    assert!(script.contains("--array=0-2\n") && script.contains("2) set -- 7-8 ;;"), "{script}");
    assert_eq!(crate::animation::probe(&sandbox, &movie)["streams"][0]["nb_read_frames"], "8");

    sandbox.write("wind.toml", &original);
    sandbox.ok("render wind.toml --frames 2,8 -o local-##.png");
    assert!(sandbox.read("f-02.png") == sandbox.read("local-02.png"));
    assert!(sandbox.read("f-08.png") == sandbox.read("local-08.png"));
    let again = farm("--wait");
    assert!(again.code == 0 && again.out.is_empty(), "{}", again.err);

    fs::remove_file(sandbox.path("f-05.png")).unwrap();
    farm("--wait --backend gpu --device 99").fails(3, &["1 of 8 frames", "says:", "99"]);
    let mut refused = sandbox.command("farm wind.toml -o g-##.png -- --partition=none");
    Run::of(cluster.enter(&mut refused)).fails(3, &["sbatch failed", "partition"]);
}

/// An sbatch that runs its script on the spot.
const SBATCH: &str = r#"#!/usr/bin/env bash
set -e
[[ -z $SBATCH_ARRAY_INX ]]
printf '%s\0' "$@" >>"$RECORD"
script=${*: -1}
last=$(sed -n 's/^#SBATCH --array=0-//p' "$script")
export SLURM_JOB_ID=7 SLURM_ARRAY_JOB_ID=7
for index in $(seq 0 "${last:-0}"); do SLURM_ARRAY_TASK_ID=$index bash "$script" >&2; done
echo 'A notice; from the site'
echo '7;cluster'
"#;

#[test]
fn the_printed_script_does_the_work_and_keeps_names_as_text() {
    let sandbox = Sandbox::new();
    let path = sandbox.install("sbatch", SBATCH);
    let picture = format!("-{AWKWARD}\nEND\n.png");
    for scene in [
        "mavares-4a --samples 1.4e8 --backend cpu",
        "mavares-4a --samples 1e5",
        "julia-walk --set animation.frames=5 --frames 4",
        "koch-curve",
    ] {
        let scene = format!("{scene} --size 64");
        let picture = picture.replace('#', "");
        let mut farm = sandbox.command(&format!("farm {scene} --parts 5 --max-array 2 --print"));
        let printed =
            Run::of(farm.arg(format!("--output={picture}")).args(["--", "--comment", AWKWARD]));
        assert!(printed.out.contains("#SBATCH --array=0-1\n"), "{}", printed.err);
        let mut bash = Command::new("bash");
        bash.args(["-c", &printed.out]).current_dir(sandbox.path("")).env("PATH", &path);
        let run = Run::of(bash.env("SBATCH_ARRAY_INX", "9").env("RECORD", sandbox.path("record")));
        assert_eq!(run.code, 0, "{}", run.err);
        sandbox.ok(&format!("render {scene} -o whole.png"));
        assert!(sandbox.read(&picture) == sandbox.read("whole.png"), "{scene}");
    }
    let record = String::from_utf8(sandbox.read("record")).unwrap();
    assert!(
        record.contains(&format!("\0--comment\0{AWKWARD}\0"))
            && record.contains("afterok:7\0--clusters=cluster\0")
    );
    // Each scene has an array and a merge, and the long orbit has two scans before those.
    let lists = files_under(&sandbox.path("")).into_iter().filter(|path| path.ends_with("jobs"));
    let mut lists: Vec<String> = lists.map(|path| fs::read_to_string(path).unwrap()).collect();
    lists.sort();
    assert_eq!(lists, [2, 2, 2, 4].map(|jobs| "7;cluster\n".repeat(jobs)));
    assert_eq!(find(&sandbox, "/ran"), None);
}

#[test]
fn what_cannot_be_farmed_is_refused_before_anything_is_written() {
    let sandbox = Sandbox::new();
    Run::of(sandbox.command("farm fern -o a.png").env("PATH", ""))
        .fails(3, &["cannot run", "--print"]);
    sandbox.run("farm fern -o a.png --print -- --array=1-3").fails(2, &["--array", "--batch"]);
    sandbox.run("farm fern -o a.png --print -- --quiet").fails(2, &["--quiet", "numbers"]);
    sandbox.run("farm fern-wind -o a.mp4 --parts 3 --print").fails(2, &["--parts", "frames"]);
    sandbox.run("farm fern -o a.png --parts 0 --print").fails(2, &["part"]);
    sandbox.run("farm fern -o no/a.png --print").fails(4, &["no folder"]);
    assert!(sandbox.files().is_empty());
}

/// Root sees every partition, so this squeue asks as a user who does not.
const PLAIN_SQUEUE: &str = r#"#!/usr/bin/env bash
PATH=${PATH#*:}
((EUID)) && exec squeue "$@"
exec setpriv --reuid=nobody --regid=nogroup --clear-groups squeue "${@/#--me/--user=root}"
"#;

#[test]
#[ignore = "needs Slurm, which .ci/run installs"]
fn no_hidden_partition_or_variable_hides_or_reshapes_the_jobs() {
    let (cluster, sandbox) = (Cluster::start(), Sandbox::new());
    let path = sandbox.install("squeue", PLAIN_SQUEUE);
    let farm = || {
        let mut command =
            sandbox.command("farm fern --size 64 --parts 2 -o a.png -- --partition=hidden");
        command.env("PATH", &path).envs([("SBATCH_ARRAY_INX", "2"), ("SBATCH_WAIT", "1")]);
        command.envs([("SQUEUE_STATES", "RUNNING"), ("SQUEUE_NAMES", "other")]);
        Run::of(cluster.enter(&mut command))
    };
    let first = farm();
    assert_eq!(first.out, "1\n2\n", "{}", first.err);
    let mut plain = Command::new(sandbox.path("squeue"));
    let plain = Run::of(cluster.enter(plain.env("PATH", &path).args(["--me", "-h"])));
    assert_eq!((plain.code, plain.out.as_str()), (0, ""), "{}", plain.err);
    let tasks = cluster.run("squeue", "--all -h -r -S i -o %i").out;
    assert!(tasks.contains("1_0\n1_1\n") && !tasks.contains("2_"), "{tasks}");
    let second = farm();
    assert!(second.out.is_empty() && second.err.contains("Still in the queue"), "{}", second.err);
}

/// Slurm's commands for a cluster `far`, which holds jobs 7 and 8 and takes arrays of two.
const FAR_SLURM: &str = r#"#!/usr/bin/env bash
case ${0##*/}\ $* in
  sbatch*afterok:7\ --clusters=far*) echo '8;far' ;;
  sbatch*afterok*) exit 1 ;;
  sbatch*) echo '7;far' ;;
  scontrol*--clusters=far*) echo 'MaxArraySize = 2' ;;
  squeue*--all*--clusters=far*) printf 'CLUSTER: far\n7 0 RUNNING\n8 N/A PENDING\n' ;;
  squeue*--all*) [[ $SQUEUE_PARTITION$SLURM_CLUSTERS ]] || echo '5 N/A PENDING' ;;
esac
"#;

#[test]
fn jobs_are_followed_on_the_cluster_that_took_them() {
    let sandbox = Sandbox::new();
    let [path, ..] = ["sbatch", "squeue", "scontrol"].map(|name| sandbox.install(name, FAR_SLURM));
    let farm = |flags: &str| {
        let mut command =
            sandbox.command(&format!("farm fern --size 64 -o a.png {flags} -- -M near,far"));
        command.env("PATH", &path).envs([("SQUEUE_PARTITION", "x"), ("SLURM_CLUSTERS", "x")]);
        command
    };
    assert_eq!(Run::of(&mut farm("")).out, "7\n8\n");
    let [jobs, script] = ["/jobs", "/draw.sh"].map(|end| find(&sandbox, end).unwrap());
    assert_eq!(fs::read_to_string(&jobs).unwrap(), "7;far\n8;far\n");
    assert!(fs::read_to_string(script).unwrap().contains("--array=0-1\n"));

    let mut waiter = farm("--wait").stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(waiter.stderr.take().unwrap()).lines().map(Result::unwrap);
    let found = lines.find(|line| !line.starts_with("Progress: "));
    signal("TERM", waiter.id());
    assert!(found.unwrap().contains("from before: jobs 7 and 8 on cluster far"));
    assert!(lines.last().unwrap().ends_with("scancel --clusters=far 7 8"));
    assert_eq!(waiter.wait().unwrap().code(), Some(143));

    // A bare number is a job of the local cluster.
    fs::write(&jobs, "5\n7\n").unwrap();
    assert!(Run::of(&mut farm("")).err.contains("from before: job 5\n"));
}

#[test]
#[ignore = "needs Slurm, which .ci/run installs"]
fn the_tasks_of_one_node_draw_on_different_gpus() {
    let (cluster, sandbox, gpus) =
        (Cluster::start(), Sandbox::new(), Gpus::discrete(&["one", "two"]));
    // A job that holds one GPU leaves Slurm only the other for the farm.
    let holder =
        cluster.run("sbatch", "--parsable --gpus=1 --output=/dev/null --wrap=sleep${IFS}60").out;
    let is_running = || cluster.run("squeue", "-h -o %T").out.trim() == "RUNNING";
    eventually("the first job", || is_running().then_some(()));
    let mut farm =
        sandbox.command("farm fern --size 32 --samples 1e4 --parts 1 -o a.png --wait -- --gpus=1");
    let run = Run::of(gpus.enter(cluster.enter(&mut farm)));
    assert_eq!(run.code, 0, "{}", run.err);
    assert_eq!(gpus.names().map(|name| gpus.count(&name, "open")), [0, 2]);
    cluster.run("scancel", holder.trim());
    eventually("an empty queue", || cluster.run("squeue", "-h").out.is_empty().then_some(()));
}
