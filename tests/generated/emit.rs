//! `emit-scripts FOLDER FIRST_SEED COUNT` writes generated scripts, one file a seed.

#[allow(dead_code)]
mod generator;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let args: Vec<String> = std::env::args().collect();
    let [_, folder, first, count] = &args[..] else {
        return Err("usage: emit-scripts FOLDER FIRST_SEED COUNT".into());
    };
    let (first, count): (u64, u64) = (first.parse()?, count.parse()?);
    std::fs::create_dir_all(folder)?;
    for seed in first..first + count {
        let script = generator::Generator::new(seed, seed % 8 == 0).session().join("\n");
        std::fs::write(format!("{folder}/{seed}.smt2"), script + "\n")?;
    }
    Ok(())
}
