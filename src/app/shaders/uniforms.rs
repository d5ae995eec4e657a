//! The uniforms that the user can adjust while the viewer runs.

use crate::glsl::types::Scalar;

/// A uniform that is not one of the built-in ones, so that only the user can give it a value.
pub(crate) struct UserUniform {
    pub name: String,
    /// Its type as GLSL writes it, such as `vec3`.
    pub type_name: String,
    pub scalar: Scalar,
    /// One number for each component.
    pub values: Vec<f64>,
}

impl UserUniform {
    pub fn is_matrix(&self) -> bool {
        self.type_name.starts_with("mat")
    }

    /// The label of one component, such as `tint.y` in a vector or `warp 5` in a matrix.
    pub fn component_name(&self, component: usize) -> String {
        if self.values.len() == 1 {
            self.name.clone()
        } else if self.is_matrix() {
            format!("{} {component}", self.name)
        } else {
            format!("{}.{}", self.name, ["x", "y", "z", "w"][component])
        }
    }

    /// What a component that holds `value` becomes after `steps` key presses.
    pub fn adjusted(&self, value: f64, steps: f64) -> f64 {
        match self.scalar {
            Scalar::Bool => f64::from(value == 0.0),
            Scalar::Int => value + steps,
            Scalar::Uint => (value + steps).max(0.0),
            Scalar::Float => {
                // The step is 0.05 below 2, 0.5 below 20, and so on. The tiny offset makes a step
                // from exactly 2 towards zero use the smaller size.
                let magnitude = (value + steps * 1e-9).abs().max(1.0);
                let step = libm::pow(10.0, libm::log10(magnitude * 5.0).floor()) / 20.0;
                let rounded = ((value + steps * step) * 1e6).round() / 1e6;
                // Adding zero turns -0 into 0.
                rounded + 0.0
            }
        }
    }
}
