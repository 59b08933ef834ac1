//! `tagwise check --stdin-filename`.

use std::io::Read;
use std::path::Path;

use super::fix::fixed_text;
use crate::check::Safety;
use crate::cli::Failure;
use crate::cli::args::CheckArgs;
use crate::cli::output::deliver;
use crate::cli::project::{Project, root_around};
use crate::config::Overrides;
use crate::files::{FilePath, STDIN, has_yaml_extension};
use crate::syntax::{Syntax, decode, encode_like};

/// The workspace around `file`, in which standard input stands for that file and the others teach.
/// Also gives the bytes of the input.
pub fn project(
    args: &CheckArgs,
    file: &Path,
    mut overrides: Overrides,
) -> Result<(Project, Vec<u8>), Failure> {
    if args.paths.iter().any(|path| path != Path::new(STDIN)) {
        return Err(
            "--stdin-filename takes no other path; name more teachers with --learn-from".to_owned()
        );
    }
    let mut bytes = Vec::new();
    std::io::stdin()
        .read_to_end(&mut bytes)
        .map_err(|error| format!("cannot read standard input: {error}"))?;
    overrides.yaml |= has_yaml_extension(file);
    let mut project = Project::learning_from(&[root_around(file)?], &args.learn_from, overrides)?;
    let path = FilePath::from(project.absolute(file));
    project.files.retain(|it| it.path != path);
    project.learned_from = project.files.iter().map(|it| it.path.clone()).collect();
    project.workspace.set_buffer(path, decode(bytes.clone(), Syntax::named_by(file)));
    Ok((project, bytes))
}

/// Prints the input with its fixes, in its own encoding.
pub fn print_fixed(project: &mut Project, input: &[u8], safety: Safety) -> Result<(), Failure> {
    // Bytes that did not decode would be lost.
    let is_sound = decode(input.to_vec(), Syntax::default()).errors.is_empty();
    let fixed = is_sound.then(|| fixed_text(project, safety)).flatten();
    deliver(None, fixed.map(|text| encode_like(input, &text)).as_deref().unwrap_or(input))
}
