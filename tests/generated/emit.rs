//! `emit-scripts FOLDER FIRST_SEED COUNT [beyond|floats|horn|maps|reals|sets|strings]` writes generated scripts, one file a seed: ground
//! and linear ones, those with quantifiers and products, those with floats, Horn clauses, pointwise arrays,
//! quantified real polynomials, finite sets, or strings and sequences.

#[allow(dead_code)]
mod generator;
#[allow(dead_code)]
mod grammar;

use generator::floats::{Floats, SMALL, USUAL};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let args: Vec<String> = std::env::args().collect();
    let ([_, folder, first, count] | [_, folder, first, count, _]) = &args[..] else {
        return Err(
            "usage: emit-scripts FOLDER FIRST_SEED COUNT [beyond|floats|horn|maps|reals|sets|strings]"
                .into(),
        );
    };
    let (first, count): (u64, u64) = (first.parse()?, count.parse()?);
    std::fs::create_dir_all(folder)?;
    for seed in first..first + count {
        let script = match args.get(4).map(String::as_str) {
            None => generator::Generator::new(seed, seed % 8 == 0).session(),
            Some("floats") if seed.is_multiple_of(25) => Floats::new(seed, USUAL).session(6),
            Some("floats") => Floats::new(seed, SMALL).shallow().session(5),
            Some("strings") => generator::strings::Strings::new(seed).session(5),
            Some("horn") if seed % 2 == 1 => generator::datalog::Program::new(seed).script(),
            Some("horn") => generator::horn::System::new(seed).script(),
            Some("reals") => generator::reals::Problem::new(seed, true).script(),
            Some("sets") => generator::sets::finite_sets(seed, generator::sets::Extra::Nothing),
            Some("maps") => generator::sets::pointwise_arrays(seed),
            Some(_) => generator::Generator::beyond(seed, seed % 8 == 0).short_session(),
        };
        std::fs::write(format!("{folder}/{seed}.smt2"), script.join("\n") + "\n")?;
    }
    Ok(())
}
