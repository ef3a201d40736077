//! Genomes: each run of bases in its own cell, from files of any kind and length.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::{genome, maps};
use crate::support::*;

const UNIT_SQUARE: &str = "view.center=[0.5, 0.5]; view.height=1";

/// The hits of `bases` from the square's middle, in whole numbers. Each step's cell follows from the last
/// one's, so at a size of 2^k this counts the runs of k bases.
fn counted(bases: &[u8], size: usize) -> Vec<u64> {
    let (mut counts, mut column, mut row) = (vec![0; size * size], size / 2, (size - 1) / 2);
    for base in bases {
        column = (column + size * usize::from(b"GT".contains(base))) / 2;
        row = (row + size * usize::from(b"AT".contains(base))) / 2;
        counts[row * size + column] += 1;
    }
    counts
}

fn gzipped(text: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_run_of_bases_is_in_its_own_cell_however_long_a_repeat_is() {
    let repeats = ["A", "C", "G", "T", "GT", "AC", "AG", "CT", "AAGG", "CAG"];
    let bases: String = repeats.map(|unit| unit.repeat(1500) + &genome(300)).concat();
    for size in [1, 4, 6, 15, 64, 100, 512] {
        let dna = scene("dna", &format!("{UNIT_SQUARE}; render.size={size}"));
        let dna = dna.with_choices(&bases).unwrap();
        for device in devices() {
            assert!(hits(&dna, &device) == counted(bases.as_bytes(), size), "at size {size}");
        }
    }
    // The same count of pairs, by their letters. The first base has no pair, and lies on a corner.
    let dna = scene("dna", &format!("{UNIT_SQUARE}; render.size=4")).with_choices(&bases).unwrap();
    let drawn = hits(&dna, &cpu());
    for (pair, cell) in [("CC", 0), ("GG", 3), ("AA", 12), ("TT", 15), ("TG", 7), ("GT", 11)] {
        let count = bases.as_bytes().windows(2).filter(|run| *run == pair.as_bytes()).count();
        assert_eq!(drawn[cell], count as u64, "{pair}");
    }
    // A view with a margin has its middle edges at the same places.
    let wider = dna.with_all([("view.height", "1.1"), ("render.size", "2")]).unwrap();
    assert_eq!(hits(&wider, &cpu()), counted(bases.as_bytes(), 2));
}

#[test]
fn sequences_are_read_from_any_of_their_files() {
    let fasta = ">one #1\nGATT\nac\n\n>two\n; a remark\nA\n";
    let fastq = "@one\nGATTAC\n+one\n@+>II#\n@two\nA\n+\n+\n";
    let utf16 = format!("\u{feff}{fasta}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for file in [
        fasta.into(),
        fastq.into(),
        fasta.replace('\n', "\r").into(),
        format!("\u{feff}{}", fastq.replace('\n', "\r\n")).into(),
        "@one\nGATT\nACA\n+\n@III\n@II".into(),
        utf16,
        gzipped(fastq.as_bytes()),
        [gzipped(b">one\nGAT"), gzipped(b"TACA\n"), gzipped(b"")].concat(),
        gzipped(b"3 1 4 4 1 2 1"),
    ] {
        let read = scene("dna", "").with_choices_from("reads", &file[..]).unwrap();
        assert_eq!(maps(&read), [3, 1, 4, 4, 1, 2, 1], "{}", String::from_utf8_lossy(&file));
    }
    let whole = gzipped(genome(5000).as_bytes());
    for (file, cause) in [
        (&b"@one\nGATT\n+\nIII"[..], "cut short"),
        (b"@one\nGATT\n+\nIIIII\n", "more qualities"),
        (b"@one\nGATT\n+\nIIII\nGATT\n", "line 5"),
        (b">one\nGATT\nGAZT\n", "`Z` is not a base, in line 3"),
        (b">one\n", "no choices"),
        (&whole[..whole.len() - 9], "cannot read reads"),
    ] {
        let error = scene("dna", "").with_choices_from("reads", file).unwrap_err();
        assert!(error.message().contains(cause), "no `{cause}` in: {error}");
    }
}

#[test]
fn skipped_bases_are_told_of_once() {
    let sandbox = Sandbox::new();
    sandbox.write("a.fa", ">gap\nACNNNGT\n");
    for command in
        ["render dna --size 8 -o a.png", "render dna --size 8 -o a.png --samples 2", "orbit dna"]
    {
        let run = sandbox.run(&format!("{command} --choices a.fa"));
        assert_eq!(run.err.matches("warning: 3 of the 7 bases").count(), 1, "{}", run.err);
    }
}

#[test]
fn a_long_genome_is_drawn_whole_and_reopens_only_as_itself() {
    let sandbox = Sandbox::new();
    let bases = genome(100_003).repeat(170);
    let fasta = format!(">long\nNNN{}\n>short\n{}", &bases[..17_000_001], &bases[17_000_001..]);
    sandbox.write("long.fa", &fasta);
    let view = "--size 32 --set view.center=[0.5,0.5] --set view.height=1 --backend cpu";
    let path = sandbox.path("long.fa").display().to_string();
    let report = sandbox.json(&format!("render dna {view} --choices {path} -o a.png -o a.npy"));
    assert!(report["warnings"][0].as_str().unwrap().starts_with("3 of the 17000513 bases"));
    assert!(read_npy::<u64>(&sandbox.path("a.npy")).1 == counted(bases.as_bytes(), 32));
    let stored = sandbox.ok("show a.png");
    assert!(stored.len() < 2000 && stored.contains("file = \"long.fa\""), "{stored}");

    for part in [1, 2] {
        sandbox.ok(&format!("render a.png --backend cpu --part {part}/2 -o {part}.npz"));
    }
    std::fs::remove_file(&path).unwrap();
    sandbox.ok("merge 1.npz 2.npz --backend cpu -o sum.npy");
    assert!(sandbox.read("sum.npy") == sandbox.read("a.npy"));
    sandbox.run("render a.png -o b.png").fails(2, &["cannot read long.fa", "--choices"]);
    sandbox.write("long.fa", fasta.replacen("ACG", "CAG", 1));
    sandbox.run("render a.png -o b.png").fails(2, &["long.fa has other bases"]);
    sandbox.run("orbit a.png --samples 1").fails(2, &["long.fa has other bases"]);

    let streamed = frond::Scene::open(sandbox.path("a.png")).unwrap();
    let streamed = streamed.with_choices_from("a pipe", fasta.as_bytes()).unwrap();
    assert!(hits(&streamed, &cpu()) == counted(bases.as_bytes(), 32));
    sandbox.write("streamed.toml", streamed.to_toml());
    sandbox.run("render streamed.toml").fails(2, &["came from a stream"]);
}

#[test]
fn no_output_replaces_a_file_of_choices() {
    let sandbox = Sandbox::new();
    sandbox.write("bases.png", "GATTACA");
    for command in [
        "sheet dna --vary seed=1,2 --set game.choices=bases.png",
        "sheet dna --vary choices=1,bases.png",
    ] {
        sandbox.run(&format!("{command} --size 8 -o bases.png")).fails(2, &["would replace"]);
    }
    let path = sandbox.path("bases.png");
    assert_eq!(scene("dna", "").with_choices(path.to_str().unwrap()).unwrap().files(), [path]);
    assert_eq!(sandbox.read("bases.png"), b"GATTACA");
}

#[test]
#[cfg(target_os = "linux")]
fn no_output_replaces_the_file_on_standard_input() {
    let sandbox = Sandbox::new();
    sandbox.write("throws.csv", "1,2,3");
    let mut command = sandbox.command("orbit chaos-game --choices - -o throws.csv");
    command.stdin(std::fs::File::open(sandbox.path("throws.csv")).unwrap());
    Run::of(&mut command).fails(2, &["would replace"]);
    assert_eq!(sandbox.read("throws.csv"), b"1,2,3");
}
