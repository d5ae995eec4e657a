//! Decides what to do about the extensions that a glTF file requires.
//!
//! The specification tells a viewer to refuse a file that requires an extension it lacks. But most
//! extensions only refine the look, and a picture without clearcoat is more useful than no picture.
//! So rastty tries to draw every file, and blames an extension only if nothing can be drawn.

use crate::import::loader::Loader;
use crate::import::{LoadError, LoadErrorKind, missing_feature};
use crate::printable::excerpt;

pub(super) const DRACO: &str = "KHR_draco_mesh_compression";
const EXT_MESHOPT: &str = "EXT_meshopt_compression";
const KHR_MESHOPT: &str = "KHR_meshopt_compression";

const SUPPORTED: [&str; 15] = [
    DRACO,
    EXT_MESHOPT,
    KHR_MESHOPT,
    "EXT_mesh_gpu_instancing",
    "EXT_texture_webp",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
];

/// Fails if the file's geometry needs a decoder that was left out of this build.
pub(super) fn check_decoders(loader: &Loader, required: &[String]) -> Result<(), LoadError> {
    for name in required {
        let cause = match name.as_str() {
            DRACO if !cfg!(feature = "draco") => missing_feature("Draco meshes", "draco"),
            EXT_MESHOPT | KHR_MESHOPT if !cfg!(feature = "meshopt") => {
                missing_feature("meshopt data", "meshopt")
            }
            _ => continue,
        };
        return Err(loader.error(LoadErrorKind::Unsupported, cause));
    }
    Ok(())
}

/// A sentence that names the required extensions that rastty lacks, or `None` if there are none.
pub(super) fn unsupported(required: &[String]) -> Option<String> {
    let lacking = required.iter().filter(|name| !SUPPORTED.contains(&name.as_str()));
    let names: Vec<String> = lacking.map(|name| excerpt(name.as_bytes())).collect();
    let list = match names.split_last()? {
        (only, []) => only.clone(),
        (last, others) => format!("{} and {last}", others.join(", ")),
    };
    Some(format!("the file requires {list}, which rastty does not support"))
}
