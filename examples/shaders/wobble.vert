// Moves each vertex along its normal, so that waves run up the model.
uniform float u_time, height;
varying vec3 vNormal;
varying float vWave;

void main() {
    vWave = sin(position.y * 7.0 - u_time * 3.0);
    vNormal = normalMatrix * normal;
    gl_Position = projectionMatrix * modelViewMatrix * vec4(position + normal * height * vWave, 1.0);
}
